//! A strategy as one HTML page.

use serde_json::{Value as Json, json};
use trust2smv_frontend::Strategy;

use super::html::diagram;
use super::strategy_plot::chart;
use crate::strategy::StrategyReport;
use crate::{Error, Loaded};

/// The page says what it leaves out.
const MOST_RULES: usize = 500;

impl Loaded {
    /// The rules, a plot of trust and gain over time, and a typical run, as one page that needs no other file.
    pub fn strategy_html(&self, found: &StrategyReport) -> Result<String, Error> {
        let short = found.short.as_ref().zip(found.short_summary());
        let short =
            short.map(|(short, summary)| section(found, "A short strategy", &summary, &short.strategy));
        let title = if short.is_some() { "The exact strategy" } else { "The strategy" };
        let exact = section(found, title, &found.summary(), &found.strategy);
        let play = json!({
            "measure": found.measure,
            "sections": short.into_iter().chain([exact]).collect::<Json>(),
            "plot": chart(found)?,
            "runs": found.means.runs,
        });
        self.page(&found.report, vec![diagram("A typical run".to_owned(), &found.run)?], play)
    }
}

fn section(found: &StrategyReport, title: &str, summary: &str, strategy: &Strategy) -> Json {
    let line = |(number, branch, condition): &(usize, String, String)| {
        (*number <= MOST_RULES).then(|| json!({"number": number, "branch": branch, "condition": condition}))
    };
    let groups = found.in_words(strategy).into_iter().filter(|group| group.lines[0].0 <= MOST_RULES);
    let groups = groups.map(
        |group| json!({"title": group.title, "lines": group.lines.iter().map_while(line).collect::<Json>()}),
    );
    json!({
        "title": title,
        "summary": summary,
        "groups": groups.collect::<Json>(),
        "is_folded": strategy.rules.len() > 30,
        "left_out": strategy.rules.len().saturating_sub(MOST_RULES),
    })
}
