//! Every template, as text. This folder is a crate so that the templates are packaged with those that fill them.

pub const SMV_MODEL: &str = include_str!("smv/model.smv.tera");
pub const PRISM_MODEL: &str = include_str!("prism/model.prism.tera");
pub const PRISM_PROPERTIES: &str = include_str!("prism/properties.props.tera");
pub const REPORT: &str = include_str!("report/report.html.tera");
pub const REPORT_STYLE: &str = include_str!("report/report.css");
pub const REPORT_SCRIPT: &str = include_str!("report/report.js");
pub const ATTACK_REPORT: &str = include_str!("attack/attack.html.tera");
