//! Reading what NuSMV prints.

use std::sync::LazyLock;

use regex::Regex;
use trust2smv_ir::{CommandId, Domain, Map, Model, State};

use crate::encoding::Encoding;

fn pattern(text: &str) -> Regex {
    Regex::new(text).expect("the patterns in this file are valid")
}

static VERDICT: LazyLock<Regex> =
    LazyLock::new(|| pattern(r"(?ms)-- (?:specification|invariant) .*? is (true|false)\s*$"));
static COUNT: LazyLock<Regex> = LazyLock::new(|| pattern(r"reachable states: (\d{1,6}) \("));
static VALUE: LazyLock<Regex> = LazyLock::new(|| pattern(r#"<value variable="([^"]*)">([^<]*)</value>"#));

/// The verdict, if `output` holds exactly one.
pub fn parse_verdict(output: &str) -> Option<bool> {
    let mut verdicts = VERDICT.captures_iter(output).map(|found| &found[1] == "true");
    verdicts.next().filter(|_| verdicts.next().is_none())
}

/// NuSMV prints six significant digits, so only a count below a million is exact.
pub fn parse_state_count(output: &str) -> Option<u32> {
    COUNT.captures(output)?[1].parse().ok()
}

/// One state of a trace.
#[derive(Clone, Debug)]
pub struct Moment {
    pub state: State,
    /// Whether it is a state of the source model, and not a χ state or the sink.
    pub ordinary: bool,
    /// What each block chose in the step into this state, where the trace tells.
    pub choices: Vec<Option<Option<CommandId>>>,
}

impl Encoding {
    /// The XML trace in `output`. `None` if there is none, or it does not fit the model.
    pub fn parse_trace(&self, model: &Model, output: &str) -> Option<Vec<Moment>> {
        let nodes = output.split_once("</counter-example>")?.0.split("<node>").skip(1);
        let values = |node| {
            VALUE
                .captures_iter(node)
                .map(|found| found.extract().1)
                .map(|[name, value]| (name, value))
                .collect()
        };
        let nodes: Vec<Map<&str, &str>> = nodes.map(values).collect();
        let moment = |position: usize| {
            // An input belongs to the step that leaves its node.
            let chosen_in =
                if self.shape.chooses_by_inputs { position.checked_sub(1) } else { Some(position) };
            let words = &self.helpers.words;
            Some(Moment {
                state: self.parse_state(model, &nodes[position])?,
                ordinary: !self.helpers.pauses() || *nodes[position].get(words.phase.as_str())? == words.real,
                choices: (0..model.blocks.len())
                    .map(|block| self.parse_choice(model, block, &nodes[chosen_in?]))
                    .collect(),
            })
        };
        (0..nodes.len()).map(moment).collect::<Option<Vec<_>>>().filter(|moments| !moments.is_empty())
    }

    fn parse_state(&self, model: &Model, values: &Map<&str, &str>) -> Option<State> {
        let value = |(variable, symbol): (&trust2smv_ir::Variable, &Option<crate::symbols::Symbol>)| {
            let Some(symbol) = symbol else { return Some(variable.domain.bounds().0) };
            let text = *values.get(symbol.name.as_str())?;
            let value = match variable.domain {
                Domain::Bool => ["FALSE", "TRUE"].iter().position(|&word| word == text)? as i32,
                Domain::Names(_) => symbol.constants.iter().position(|constant| constant == text)? as i32,
                _ => text.parse().ok()?,
            };
            variable.domain.values().contains(&value).then_some(value)
        };
        model.variables.iter().zip(&self.symbols.variables).map(value).collect()
    }

    fn parse_choice(
        &self,
        model: &Model,
        block: usize,
        values: &Map<&str, &str>,
    ) -> Option<Option<CommandId>> {
        let symbol = &self.symbols.choices[block].as_ref()?.symbol;
        let text = *values.get(symbol.name.as_str())?;
        Some(
            model.blocks[block]
                .command_ids()
                .nth(symbol.constants.iter().position(|constant| constant == text)?),
        )
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_one_clear_verdict_counts() {
        assert_eq!(
            parse_verdict("NuSMV > -- specification AF done  is false\n-- as demonstrated by"),
            Some(false)
        );
        assert_eq!(parse_verdict("-- invariant x < 2  is true\r\n"), Some(true));
        assert_eq!(parse_verdict("-- specification a  is true\n-- specification b  is false\n"), None);
        assert_eq!(parse_verdict("-- invariant case\n  x : 1;\n  esac > 0  is true\n"), Some(true));
        assert_eq!(parse_verdict("it is true\n"), None);
    }

    #[test]
    fn rounded_counts_are_not_believed() {
        assert_eq!(parse_state_count("reachable states: 216090 (2^17.7213) out of 4e+12"), Some(216_090));
        assert_eq!(parse_state_count("reachable states: 1.23624e+06 (2^20.2375) out of 4e+12"), None);
    }
}
