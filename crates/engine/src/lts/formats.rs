//! The Aldebaran format of CADP and mCRL2, and Graphviz's.

use std::fmt::Write;

use trust2smv_ir::Map;

use super::{Lts, Step, TAU};

/// A header may name this many more states than the steps can reach.
const MAX_ISOLATED_STATES: usize = 1 << 20;

fn bracketed(text: &str) -> Option<(&str, &str, &str)> {
    let (first, rest) = text.trim_ascii().strip_prefix('(')?.strip_suffix(')')?.split_once(',')?;
    let (middle, last) = rest.rsplit_once(',')?;
    Some((first.trim_ascii(), middle.trim_ascii(), last.trim_ascii()))
}

impl Lts {
    /// `tau` is silent, and so is `i` if `hides_i`. It comes with whether an `i` was hidden. The error has the
    /// number of its line.
    pub fn from_aut(text: &str, hides_i: bool) -> Result<(Lts, bool), (usize, String)> {
        let mut lines = (1..).zip(text.lines()).filter(|(_, line)| !line.trim_ascii().is_empty());
        let header = lines.next().and_then(|(_, line)| bracketed(line.trim_ascii().strip_prefix("des")?));
        let header = header.and_then(|(initial, steps, states)| {
            Some((initial.parse().ok()?, steps.parse().ok()?, states.parse().ok()?))
        });
        let (initial, count, states): (u32, usize, u32) =
            header.filter(|header: &(u32, _, _)| header.0 < header.2).ok_or((
                1,
                "expected `des (INITIAL, STEPS, STATES)`, with the initial state below STATES".to_owned(),
            ))?;
        let (mut labels, mut steps) = (Lts::silent_labels(), Vec::new());
        let mut known: Map<&str, u32> = [("tau", TAU)].into_iter().collect();
        for (number, line) in lines {
            let state = |text: &str| text.parse().ok().filter(|&state: &u32| state < states);
            let step = bracketed(line).and_then(|(source, label, target)| {
                let label = label.strip_prefix('"').map_or(Some(label), |label| label.strip_suffix('"'))?;
                let label = *known.entry(label).or_insert_with(|| {
                    if hides_i && label == "i" { TAU } else { labels.insert_full(label.to_owned()).0 as u32 }
                });
                Some((state(source)?, Step { label, target: state(target)? }))
            });
            steps.push(step.ok_or_else(|| {
                (number, format!("expected `(FROM, \"LABEL\", TO)`, with states below {states}"))
            })?);
        }
        if steps.len() != count || states as usize > 2 * count + MAX_ISOLATED_STATES {
            return Err((
                1,
                format!(
                    "the header says {count} steps and {states} states, but the file has {} steps",
                    steps.len()
                ),
            ));
        }
        let steps = steps.iter().map(|&(source, step)| (source as usize, step));
        Ok((Lts::new(labels, states as usize, initial, steps), known.get("i") == Some(&TAU)))
    }

    /// `silent` is the name of a silent step.
    pub fn to_aut(&self, silent: &str) -> String {
        let mut text = format!("des ({}, {}, {})\n", self.initial, self.size(), self.states());
        let name = |(label, name): (usize, &String)| {
            format!(",\"{}\",", if label == 0 { silent } else { name }.replace('"', "'"))
        };
        let names: Vec<String> = self.labels.iter().enumerate().map(name).collect();
        for (state, steps) in self.steps.iter().enumerate() {
            let start = format!("({state}");
            for step in steps {
                text.push_str(&start);
                text.push_str(&names[step.label as usize]);
                let _ = writeln!(text, "{})", step.target);
            }
        }
        text
    }

    /// `tooltip` describes a state, if anything does.
    pub fn to_dot(&self, tooltip: impl Fn(u32) -> Option<String>) -> String {
        let quoted = |text: &str| {
            format!("\"{}\"", text.replace('\\', "\\\\").replace('"', "\\\"").replace('&', "&amp;"))
        };
        let mut text = format!(
            "digraph {{\n  node [shape=circle];\n  start [shape=point];\n  start -> {};\n",
            self.initial
        );
        for (steps, state) in self.steps.iter().zip(0..) {
            text.extend(tooltip(state).map(|tooltip| format!("  {state} [tooltip={}];\n", quoted(&tooltip))));
            for step in steps {
                let style = if step.label == TAU { ", style=dashed" } else { "" };
                let _ = writeln!(
                    text,
                    "  {state} -> {} [label={}{style}];",
                    step.target,
                    quoted(&self.labels[step.label as usize])
                );
            }
        }
        text + "}\n"
    }
}
