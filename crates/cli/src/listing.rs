//! The flags that say how `check` lists many results.

use std::path::PathBuf;

use clap::{Args, ValueEnum};
use trust2smv_driver::Report;

#[derive(Args)]
pub struct Listing {
    /// List each family of results by value
    #[arg(long, value_enum, value_name = "ORDER", num_args = 0..=1, require_equals = true, default_missing_value = "desc")]
    sort: Option<Order>,
    /// List only so many of each family: the highest, unless --sort=asc is given
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..))]
    top: Option<u32>,
    /// Write the results to this file as a table
    #[arg(long, value_name = "FILE")]
    pub csv: Option<PathBuf>,
    /// With --engine sample, give each measure at every step, and a histogram of its runs
    #[arg(long)]
    pub curve: bool,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Order {
    Desc,
    Asc,
}

impl Listing {
    /// Returns how many results it leaves out.
    pub fn arrange(&self, report: &mut Report) -> usize {
        let all = report.outcomes.len();
        if self.sort.is_some() || self.top.is_some() {
            report.sort_families(self.sort != Some(Order::Asc));
        }
        self.top.into_iter().for_each(|top| report.shorten_families(top as usize));
        all - report.outcomes.len()
    }
}
