//! The command line.

use std::ffi::OsString;
use std::path::PathBuf;
use std::time::Duration;

use clap::{Args, Parser, Subcommand, ValueEnum};

#[derive(Parser)]
#[command(
    name = "trust2smv",
    version,
    about,
    args_conflicts_with_subcommands = true,
    subcommand_negates_reqs = true
)]
#[command(
    override_usage = "trust2smv <MODEL> [OPTIONS]      SMV on standard output\n       trust2smv <COMMAND> [OPTIONS]"
)]
#[command(
    after_help = "Examples:\n  trust2smv check examples/dsr.tas\n  trust2smv examples/tim.tas | NuSMV /dev/stdin"
)]
pub struct Cli {
    #[command(subcommand)]
    pub command: Option<Command>,
    #[command(flatten)]
    pub model: Option<ModelPath>,
    #[command(flatten)]
    pub common: Common,
}

#[derive(Subcommand)]
pub enum Command {
    /// Give verdicts, values and traces
    #[command(after_help = "Example:\n  trust2smv check examples/tim.tas -D N=3 -p best")]
    Check(Check),
    /// Compile a model for a solver
    #[command(after_help = "Example:\n  trust2smv emit examples/tim.tas --to smv -o tim.smv")]
    Emit(Emit),
    /// Say whether two systems look the same to an observer, and if not, how they differ
    #[command(after_help = "Example:\n  trust2smv equiv examples/dsr.tas --vs-trust rrs")]
    Equiv(Equiv),
    /// Say whether a system resists its attacks
    #[command(after_help = "Example:\n  trust2smv attack examples/dsr.tas --attack refuse")]
    Attack(Attack),
    /// Say which solvers were found, and how to get the rest
    #[command(after_help = "Example:\n  trust2smv doctor")]
    Doctor(Output),

    #[command(hide = true)]
    Members(Reserved),
    #[command(hide = true)]
    Simulate(Reserved),
    #[command(hide = true)]
    Sweep(Reserved),
}

/// The arguments of a command whose name is taken, so that it is not read as a file.
#[derive(Args)]
pub struct Reserved {
    #[arg(trailing_var_arg = true, allow_hyphen_values = true)]
    pub arguments: Vec<OsString>,
}

#[derive(Args)]
pub struct ModelPath {
    /// A .tas, .ispl or .vispl file, or - for standard input
    #[arg(value_name = "MODEL")]
    pub path: PathBuf,
}

#[derive(Args)]
pub struct Check {
    #[command(flatten)]
    pub model: ModelPath,
    /// What computes the answers
    #[arg(long, value_enum, default_value = "auto")]
    pub engine: EngineName,
    /// Give verdicts only
    #[arg(long)]
    pub no_traces: bool,
    /// How many runs --engine sample makes for each estimate [default: 10000]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u64).range(2..))]
    pub runs: Option<u64>,
    /// Which runs it makes [default: 0]
    #[arg(long, value_name = "S")]
    pub seed: Option<u64>,
    /// The chance that its interval holds the true value [default: 0.99]
    #[arg(long, value_name = "P")]
    pub confidence: Option<f64>,
    #[command(flatten)]
    pub common: Common,
}

#[derive(Args)]
pub struct Equiv {
    #[command(flatten)]
    pub model: ModelPath,
    /// The second system's file [default: MODEL]
    pub other: Option<PathBuf>,
    /// Set a param of the second system; may be repeated
    #[arg(long = "vs-define", value_name = "NAME=VALUE", value_parser = definition)]
    pub vs_defines: Vec<(String, String)>,
    /// The second system's trust instance
    #[arg(long, value_name = "NAME")]
    pub vs_trust: Option<String>,
    /// The attack on the second system; '' for none
    #[arg(long, value_name = "ATTACK")]
    pub vs_attack: Option<String>,
    /// What it means to look the same
    #[arg(long, value_enum, default_value = "weak")]
    pub relation: RelationName,
    #[command(flatten)]
    pub common: Common,
}

#[derive(Args)]
pub struct Attack {
    #[command(flatten)]
    pub model: ModelPath,
    /// What it means to look the same with and without an attack
    #[arg(long, value_enum, default_value = "weak")]
    pub relation: RelationName,
    /// What checks the properties
    #[arg(long, value_enum, default_value = "auto")]
    pub engine: EngineName,
    /// Give verdicts only
    #[arg(long)]
    pub no_traces: bool,
    #[command(flatten)]
    pub common: Common,
}

#[derive(Args)]
pub struct Emit {
    #[command(flatten)]
    pub model: ModelPath,
    #[command(flatten)]
    pub target: Target,
    #[command(flatten)]
    pub common: Common,
}

#[derive(Args, Default)]
pub struct Target {
    /// The output format
    #[arg(long, value_enum, default_value = "smv")]
    pub to: Format,
    /// Write to this file, not to standard output
    #[arg(short, long, value_name = "FILE")]
    pub output: Option<PathBuf>,
    /// Write PRISM's properties to this file
    #[arg(long, value_name = "FILE")]
    pub props: Option<PathBuf>,
    /// Give this param no value in PRISM text, so that `prism -const` can; may be repeated
    #[arg(long, value_name = "NAME")]
    pub undefined: Vec<String>,
    /// Merge the states that this relation does not tell apart, for --to aut and dot
    #[arg(long, alias = "minimize", value_enum, value_name = "RELATION")]
    pub minimise: Option<RelationName>,
    /// What --to aut calls a silent step: tau for mCRL2, i for CADP [default: tau]
    #[arg(long, value_name = "LABEL", value_parser = ["tau", "i"])]
    pub silent_label: Option<String>,
}

#[derive(Args)]
pub struct Common {
    /// Only this property or query; may be repeated
    #[arg(short, long = "property", value_name = "NAME")]
    pub properties: Vec<String>,
    /// This formula, in place of the file's own; may be repeated
    #[arg(
        short,
        long = "formula",
        value_name = "FORMULA",
        conflicts_with = "properties",
        allow_hyphen_values = true
    )]
    pub formulas: Vec<String>,
    /// Set a param; may be repeated
    #[arg(short = 'D', long = "define", value_name = "NAME=VALUE", value_parser = definition)]
    pub defines: Vec<(String, String)>,
    /// Use this trust instance, not the first
    #[arg(long, value_name = "NAME")]
    pub trust: Option<String>,
    /// Apply this attack: a declared one, or one such as 'selfish(by = Eve)'
    #[arg(long, value_name = "ATTACK")]
    pub attack: Option<String>,
    /// The language, where the extension does not tell
    #[arg(long, value_enum, value_name = "LANGUAGE", ignore_case = true)]
    pub from: Option<LanguageName>,
    /// Keep every variable, and count the states of the source model
    #[arg(long)]
    pub no_reduce: bool,
    /// How Tp and Tc are put to NuSMV
    #[arg(long, value_enum, default_value = "symbolic", value_name = "ENCODING")]
    pub trust_encoding: EncodingName,
    /// Give up after this long
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    pub timeout: Option<Duration>,
    /// What a built-in engine may use, such as 512M or 4G [default: half of the machine's]
    #[arg(long, value_name = "SIZE", value_parser = size)]
    pub memory: Option<u64>,
    /// Threads [default: one for each core]
    #[arg(short, long = "jobs", value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1024))]
    pub jobs: Option<u16>,
    #[command(flatten)]
    pub output: Output,
}

#[derive(Args, Clone, Copy, Default)]
pub struct Output {
    /// Print one JSON object on standard output
    #[arg(long)]
    pub json: bool,
    /// When to use colour
    #[arg(long, value_enum, value_name = "WHEN", default_value = "auto", num_args = 0..=1, default_missing_value = "always")]
    pub color: Colour,
}

#[derive(Clone, Copy, Default, ValueEnum)]
pub enum Colour {
    #[default]
    Auto,
    Always,
    Never,
}

#[derive(Clone, Copy, ValueEnum)]
pub enum EngineName {
    Auto,
    Explicit,
    Symbolic,
    Nusmv,
    Prism,
    Storm,
    Sample,
}

#[derive(Clone, Copy, ValueEnum)]
pub enum RelationName {
    Weak,
    Strong,
    Branching,
    Trace,
}

#[derive(Clone, Copy, Default, PartialEq, ValueEnum)]
pub enum Format {
    #[default]
    Smv,
    Prism,
    Aut,
    Dot,
}

#[derive(Clone, Copy, ValueEnum)]
pub enum LanguageName {
    Tas,
    Ispl,
    Vispl,
    #[value(hide = true)]
    Ccs,
    #[value(hide = true)]
    Rt,
}

#[derive(Clone, Copy, ValueEnum)]
pub enum EncodingName {
    Symbolic,
    Paper,
}

fn definition(text: &str) -> Result<(String, String), String> {
    let (key, value) = text.split_once('=').ok_or("write it as NAME=VALUE")?;
    Ok((key.trim().to_owned(), value.to_owned()))
}

fn seconds(text: &str) -> Result<Duration, String> {
    let duration = text.parse().ok().and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    duration
        .filter(|duration| !duration.is_zero())
        .ok_or_else(|| "give a number of seconds above 0".to_owned())
}

/// A bare number is in MiB.
fn size(text: &str) -> Result<u64, String> {
    let (number, unit) = text.split_at(text.find(char::is_alphabetic).unwrap_or(text.len()));
    let shift = match unit.to_uppercase().trim_end_matches('B').trim_end_matches('I') {
        "K" => 10,
        "M" => 20,
        "" if unit.is_empty() => 20,
        "G" => 30,
        "T" => 40,
        _ => return Err("the units are K, M, G and T".to_owned()),
    };
    let bytes = number.trim().parse::<f64>().map(|number| number * (1u64 << shift) as f64);
    bytes
        .ok()
        .filter(|&bytes| bytes >= (1 << 20) as f64)
        .map(|bytes| bytes as u64)
        .ok_or_else(|| "give a size of 1M or more, such as 4G".to_owned())
}
