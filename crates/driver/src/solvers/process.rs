//! A solver's process, talked to line by line. Dropping it leaves nothing running.

use std::io::{BufRead, BufReader, Read, Write};
use std::process::{Child, ChildStdin, Command, ExitStatus, Stdio};
use std::sync::mpsc::{Receiver, RecvTimeoutError, sync_channel};
use std::time::Duration;

use trust2smv_ir::{Answer, Budget, NoAnswer};

/// The most that a solver may print in answer to one command.
const MAX_OUTPUT_BYTES: usize = 1 << 30;

pub struct Process {
    name: String,
    child: Child,
    input: Option<ChildStdin>,
    /// Standard output and standard error together.
    lines: Receiver<String>,
}

impl Process {
    pub fn start(name: &str, mut command: Command) -> Answer<Process> {
        let failure = |error: std::io::Error| NoAnswer::Solver(format!("cannot run {name}: {error}"));
        let (reader, writer) = std::io::pipe().map_err(failure)?;
        command.stdin(Stdio::piped()).stdout(writer.try_clone().map_err(failure)?).stderr(writer);
        // A group of its own, so that what a wrapper script starts can be stopped too.
        #[cfg(unix)]
        std::os::unix::process::CommandExt::process_group(&mut command, 0);
        let mut child = command.spawn().map_err(failure)?;
        drop(command);
        let (sender, lines) = sync_channel(1024);
        std::thread::spawn(move || {
            let (mut reader, mut line) = (BufReader::new(reader), Vec::new());
            while reader.by_ref().take(1 << 26).read_until(b'\n', &mut line).is_ok_and(|length| length > 0)
                && sender.send(String::from_utf8_lossy(&line).into_owned()).is_ok()
            {
                line.clear();
            }
        });
        Ok(Process { name: name.to_owned(), input: child.stdin.take(), child, lines })
    }

    /// A failure to write shows when the answer is read.
    pub fn send(&mut self, text: &str) {
        let _ = self.input.as_mut().map(|input| input.write_all(text.as_bytes()));
    }

    /// What it prints before the first line that `is_last`, and that line.
    pub fn read_until(&mut self, is_last: impl Fn(&str) -> bool, budget: &Budget) -> Answer<String> {
        let (output, is_over) = self.read(is_last, budget)?;
        if !is_over {
            return Ok(output);
        }
        std::thread::sleep(Duration::from_millis(20));
        let status =
            self.child.try_wait().ok().flatten().map_or(String::new(), |status| format!(" ({status})"));
        Err(self.failure(&format!("stopped without an answer{status}"), &output))
    }

    /// All that it prints, given no input, and how it ends.
    pub fn read_to_end(&mut self, budget: &Budget) -> Answer<(String, ExitStatus)> {
        self.input = None;
        let (output, _) = self.read(|_| false, budget)?;
        loop {
            match self.child.try_wait() {
                Ok(Some(status)) => return Ok((output, status)),
                Ok(None) => budget.check().map(|()| std::thread::sleep(Duration::from_millis(2)))?,
                Err(error) => return Err(self.failure(&format!("was lost: {error}"), &output)),
            }
        }
    }

    /// With whether the output ended first.
    fn read(&mut self, is_last: impl Fn(&str) -> bool, budget: &Budget) -> Answer<(String, bool)> {
        let mut output = String::new();
        loop {
            budget.check()?;
            match self.lines.recv_timeout(Duration::from_millis(20)) {
                Ok(_) if output.len() > MAX_OUTPUT_BYTES => {
                    return Err(self.failure("does not stop printing", &output));
                }
                Ok(line) if is_last(&line) => return Ok((output + &line, false)),
                Ok(line) => output += &line,
                Err(RecvTimeoutError::Timeout) => {}
                Err(RecvTimeoutError::Disconnected) => return Ok((output, true)),
            }
        }
    }

    /// An error that quotes the end of `output`.
    pub fn failure(&self, what: &str, output: &str) -> NoAnswer {
        let lines =
            output.lines().map(|line| line.replace("NuSMV > ", "")).filter(|line| !line.trim().is_empty());
        let lines: Vec<String> =
            lines.map(|line| line.chars().filter(|c| !c.is_control()).take(300).collect()).collect();
        let tail: String =
            lines[lines.len().saturating_sub(6)..].iter().map(|line| format!("\n  {line}")).collect();
        NoAnswer::Solver(format!(
            "{} {what}{}{tail}",
            self.name,
            if tail.is_empty() { "" } else { "; it said:" }
        ))
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        #[cfg(unix)]
        let _ = rustix::process::kill_process_group(
            rustix::process::Pid::from_child(&self.child),
            rustix::process::Signal::KILL,
        );
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}
