//! The flags that only `tune` has.

use std::path::PathBuf;

use clap::Args;
use trust2smv_driver::Varied;

#[derive(Args)]
pub struct RegionFlags {
    /// A param and the real values that it takes, such as th=0..1/2; up to three
    #[arg(long, value_name = "NAME=LOW..HIGH", required = true)]
    pub vary: Vec<Varied>,
    /// The share of the range that may stay undecided
    #[arg(long, value_name = "F", default_value = "0.01")]
    pub precision: f64,
    /// Draw the regions as SVG
    #[arg(long, value_name = "FILE.svg")]
    pub plot: Option<PathBuf>,
    /// Write a row for each box
    #[arg(long, value_name = "FILE")]
    pub csv: Option<PathBuf>,
    /// Write the picture, the boxes and the run as one HTML page
    #[arg(long, value_name = "FILE.html")]
    pub report: Option<PathBuf>,
}
