//! The peer for `scripts/bench`: `merc_minimise strong|branching IN.aut OUT.aut`.

use std::fs::File;
use std::io::{BufWriter, Write};

use merc_reduction::{Equivalence, reduce_lts};

fn main() -> Result<(), merc_utilities::MercError> {
    let [_, relation, input, output] = &std::env::args().collect::<Vec<_>>()[..] else {
        return Err("usage: merc_minimise strong|branching IN.aut OUT.aut".into());
    };
    let relation = if relation == "strong" { Equivalence::StrongBisim } else { Equivalence::BranchingBisim };
    let reduced = reduce_lts(
        merc_lts::read_mcrl2_aut(File::open(input)?)?,
        relation,
        true,
        &merc_utilities::Timing::new(),
    );
    let mut output = BufWriter::new(File::create(output)?);
    merc_lts::write_mcrl2_aut(&mut output, &reduced)?;
    Ok(output.flush()?)
}
