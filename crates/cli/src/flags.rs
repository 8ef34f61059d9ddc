//! The flag for each thing that a message of the library can name.

use trust2smv_driver::Control;

pub fn spelling(control: Control) -> Option<String> {
    let (flag, value) = match control {
        Control::Timeout => ("--timeout", ""),
        Control::Memory => ("--memory", ""),
        Control::Limit(limit) => return Some(format!("--limit {}=N", limit.name())),
        Control::Engine(name) => ("--engine", name),
        Control::Runs => ("--runs", ""),
        Control::TrustEncoding(name) => ("--trust-encoding", name),
        Control::Define(name) => ("-D", name),
        Control::Undefined(name) => ("--undefined", name),
        Control::Property(name) => ("-p", name),
        Control::Formula("") => ("-f", ""),
        Control::Formula(text) => return Some(format!("-f '{text}'")),
        Control::Trust => ("--trust", ""),
        Control::Attack => ("--attack", ""),
        Control::Language(name) => ("--from", name),
        Control::Output(name) => ("--to", name),
        Control::Resume => ("--resume", ""),
        Control::Journal => ("--journal", ""),
        Control::Shard => ("--shard", ""),
        Control::VisibleI => ("--visible-i", ""),
        Control::Json => ("--json", ""),
        Control::Follow => ("--follow", ""),
        Control::Unreduced => ("--no-reduce", ""),
        Control::Table(name) => ("--table", name),
        Control::Precision => ("--precision", ""),
        Control::Curves => ("--curve", ""),
        _ => return None,
    };
    Some(if value.is_empty() { flag.to_owned() } else { format!("{flag} {value}") })
}
