//! NuSMV's interactive shell on one model, so that many questions share one build of its diagrams.

use std::path::Path;

use trust2smv_ir::{Answer, Budget, NoAnswer};
use trust2smv_smv::SessionText;

use crate::solvers::Process;
use crate::solvers::folder::Folder;

const MARKER: &str = "@@done";
/// With the default, a step backwards can pass through diagrams that make a check many times as slow.
const PARTITIONING: [&str; 2] = ["-iwls95", "10000"];

pub struct Session {
    // The process goes before its folder does.
    process: Process,
    _folder: Folder,
    shows_traces: bool,
}

impl Session {
    pub fn start(program: &Path, text: &SessionText, budget: &Budget) -> Answer<Session> {
        let folder = Folder::with(&[("model.smv", &text.model), ("order", &text.order)])?;
        let mut command = folder.command(program, &[]);
        command.args(["-s", "-quiet", "-int", "-i", "order"]);
        command.args(PARTITIONING).arg("model.smv");
        let mut session =
            Session { process: Process::start("NuSMV", command)?, _folder: folder, shows_traces: true };
        budget.report(|| "NuSMV: building the model".to_owned());
        // Without the first, NuSMV goes on after an error as if nothing had happened.
        session.ask(
            "set on_failure_script_quits\nset default_trace_plugin 4\nset traces_show_defines 0\ngo",
            budget,
        )?;
        budget.report(|| "NuSMV: finding the reachable states".to_owned());
        session.ask("compute_reachable", budget)?;
        Ok(session)
    }

    /// What NuSMV prints for `commands`.
    pub fn ask(&mut self, commands: &str, budget: &Budget) -> Answer<String> {
        self.process.send(&format!("{commands}\necho {MARKER}\n"));
        self.process.read_until(|line| line.trim_end().ends_with(MARKER) && !line.contains("echo"), budget)
    }

    pub fn show_traces(&mut self, show: bool) {
        if std::mem::replace(&mut self.shows_traces, show) != show {
            self.process.send(&format!("set counter_examples {}\n", u8::from(show)));
        }
    }

    pub fn failure(&self, what: &str, output: &str) -> NoAnswer {
        self.process.failure(what, &output.replace(MARKER, ""))
    }
}
