//! The flags that only `strategy` has.

use std::path::PathBuf;

use clap::Args;

#[derive(Args)]
pub struct PlayFlags {
    /// Write the rules to this file, for --follow
    #[arg(long, value_name = "FILE")]
    pub save: Option<PathBuf>,
    /// The same for the short strategy, or for the exact one if that is short
    #[arg(long, value_name = "FILE")]
    pub save_short: Option<PathBuf>,
    /// Write the rules, a typical run, and a plot of trust and gain as one HTML page
    #[arg(long, value_name = "FILE")]
    pub report: Option<PathBuf>,
    /// The most rules of the short strategy [default: half of the exact ones, at most 6]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u8).range(1..=100))]
    pub max_rules: Option<u8>,
    /// The most steps of the typical run and the plot [default: 60, of which the text shows the start]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(..=10_000))]
    pub steps: Option<u16>,
}
