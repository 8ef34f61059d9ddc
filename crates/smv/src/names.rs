//! Source names as SMV identifiers.

use trust2smv_ir::{Identifiers, Map};

/// The words that any of NuSMV 2.5.4 to 2.7 reserves.
const RESERVED: &str = "A ABF ABG AF AG ASSIGN AX BU COMPASSION COMPID COMPUTE COMPWFF CONSTANTS CONSTARRAY CONSTRAINT \
    CTLSPEC CTLWFF DEFINE E EBF EBG EF EG EX F FAIRNESS FALSE FROZENVAR FUN G H IN INIT INVAR INVARSPEC ISA ITYPE IVAR \
    Integer JUSTICE LTLSPEC LTLWFF MAX MDEFINE MIN MIRROR MODULE NAME NEXTWFF O PRED PREDICATES PSLSPEC READ Real S \
    SIMPWFF SPEC T TRANS TRUE U V VAR WRITE Word X Y Z abs array bool boolean case count esac extend floor in init \
    integer max min mod next of process real resize running self signed sizeof swconst toint typeof union unsigned \
    uwconst word word1 xnor xor main sys";

/// What an identifier stands for. NuSMV's constants are global, and may not share a name with anything else.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Kind {
    Variable,
    Constant,
}

pub struct Names {
    identifiers: Identifiers,
    known: Map<(Kind, String), String>,
}

impl Default for Names {
    fn default() -> Names {
        Names { identifiers: Identifiers::reserving(RESERVED), known: Map::default() }
    }
}

impl Names {
    /// An identifier like `source` that nothing else has.
    pub fn fresh(&mut self, source: &str) -> String {
        self.identifiers.fresh(source)
    }

    /// The same identifier each time, so that one name reads alike in every module.
    pub fn shared(&mut self, kind: Kind, source: &str) -> String {
        if let Some(name) = self.known.get(&(kind, source.to_owned())) {
            return name.clone();
        }
        let name = self.fresh(source);
        self.known.insert((kind, source.to_owned()), name.clone());
        name
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_that_would_merge_stay_apart() {
        let mut names = Names::default();
        let given = ["W[1]", "W_1", "next", "x'", "é", "0", "__hidden", "opinions(B, -1)"]
            .map(|source| names.fresh(source));
        assert_eq!(given, ["W_1", "W_1_", "next_", "x_prime", "uE9", "n0", "n__hidden", "opinions_B_neg1"]);
    }
}
