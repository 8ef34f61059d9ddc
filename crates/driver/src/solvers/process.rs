//! A solver's process, talked to line by line and held to a budget. Dropping it leaves nothing running.

use std::io::{BufRead, BufReader, PipeReader, PipeWriter, Read, Write};
use std::process::{ChildStdin, Command, ExitStatus, Stdio};
use std::sync::mpsc::{Receiver, RecvTimeoutError, SyncSender, sync_channel};
use std::time::Duration;

use trust2smv_ir::platform::{self, Task};
use trust2smv_ir::{Answer, Budget, NoAnswer};

use super::footprint::Footprint;
use super::group::Group;

/// The most that a solver may print in answer to one question.
pub const MAX_OUTPUT_BYTES: usize = 1 << 30;
const MAX_LINE_BYTES: u64 = 1 << 26;
const PATIENCE: Duration = Duration::from_millis(5);
/// Our own last line. The pipe itself may never end, if a process that left the group holds it.
const END: &str = "\0end of output\0\n";

/// The fields drop in this order: first the solver ends, and last the threads are joined.
pub struct Process {
    name: String,
    group: Group,
    footprint: Footprint,
    /// Then it is not heard again, since a late answer would be taken for that of the next question.
    was_too_large: bool,
    input: Option<ChildStdin>,
    output: Output,
}

pub enum Heard {
    Line(String),
    /// Nothing for a moment.
    Silence,
    /// It has ended, and all its lines were heard.
    End(ExitStatus),
}

/// Standard output and standard error together.
struct Output {
    lines: Receiver<String>,
    writer: Option<PipeWriter>,
    threads: Vec<Task>,
}

impl Output {
    fn of(reader: PipeReader, writer: PipeWriter) -> Answer<Output> {
        let (sender, lines) = sync_channel(1024);
        let threads = vec![platform::spawn(move || forward(reader, &sender))?];
        Ok(Output { lines, writer: Some(writer), threads })
    }

    /// On a thread, since the pipe may be full until more lines are taken.
    fn close(&mut self) {
        if let Some(mut writer) = self.writer.take() {
            self.threads.extend(platform::spawn(move || _ = writer.write_all(format!("\n{END}").as_bytes())));
        }
    }
}

impl Drop for Output {
    fn drop(&mut self) {
        self.close();
    }
}

/// It reads on when nobody listens, so that [`END`] can always be written.
fn forward(reader: PipeReader, lines: &SyncSender<String>) {
    let (mut reader, mut line) = (BufReader::new(reader), Vec::new());
    while reader.by_ref().take(MAX_LINE_BYTES).read_until(b'\n', &mut line).is_ok_and(|length| length > 0)
        && line != END.as_bytes()
    {
        let _ = lines.send(String::from_utf8_lossy(&line).into_owned());
        line.clear();
    }
}

impl Process {
    pub fn start(name: &str, mut command: Command) -> Answer<Process> {
        let failure = |error: std::io::Error| NoAnswer::Solver(format!("cannot run {name}: {error}"));
        platform::checkpoint()?;
        let (reader, writer) = std::io::pipe().map_err(failure)?;
        let copy = || writer.try_clone().map_err(failure);
        command.stdin(Stdio::piped()).stdout(copy()?).stderr(copy()?);
        let output = Output::of(reader, writer)?;
        let mut group = Group::spawn(&mut command).map_err(failure)?;
        let (input, footprint) = (group.leader.stdin.take(), Footprint::of(group.leader.id()));
        Ok(Process { name: name.to_owned(), group, footprint, was_too_large: false, input, output })
    }

    /// A failure to write shows when the answer is read.
    pub fn send(&mut self, text: &str) {
        let _ = self.input.as_mut().map(|input| input.write_all(text.as_bytes()));
    }

    pub fn close_input(&mut self) {
        self.input = None;
    }

    /// Waits a moment for the next line. Fails once the solver is past the time or the memory of `budget`.
    pub fn listen(&mut self, budget: &Budget) -> Answer<Heard> {
        budget.check()?;
        if !self.was_too_large && self.footprint.look().is_some_and(|bytes| bytes > budget.memory) {
            self.was_too_large = true;
            self.group.kill();
        }
        if self.was_too_large {
            return Err(self.out_of_memory(budget));
        }
        let is_over = match self.output.lines.recv_timeout(PATIENCE) {
            Ok(line) => return Ok(Heard::Line(line)),
            Err(reason) => reason == RecvTimeoutError::Disconnected,
        };
        match self.group.leader.try_wait() {
            Ok(Some(status)) if is_over => return Ok(Heard::End(status)),
            Ok(Some(_)) => self.output.close(),
            Ok(None) if is_over => platform::pause(PATIENCE),
            Ok(None) => {}
            Err(error) => return Err(self.failure(&format!("was lost: {error}"), "")),
        }
        Ok(Heard::Silence)
    }

    /// What it prints before the first line that `is_last`, and that line.
    pub fn read_until(&mut self, is_last: impl Fn(&str) -> bool, budget: &Budget) -> Answer<String> {
        let mut output = String::new();
        while output.len() <= MAX_OUTPUT_BYTES {
            match self.listen(budget)? {
                Heard::Line(line) if is_last(&line) => return Ok(output + &line),
                Heard::Line(line) => output += &line,
                Heard::Silence => {}
                Heard::End(status) => return Err(self.stopped(status, &output)),
            }
        }
        Err(self.endless(&output))
    }

    pub fn out_of_memory(&self, budget: &Budget) -> NoAnswer {
        budget.out_of_memory(&format!("running {}", self.name))
    }

    pub fn stopped(&self, status: ExitStatus, output: &str) -> NoAnswer {
        self.failure(&format!("stopped without an answer ({status})"), output)
    }

    pub fn endless(&self, output: &str) -> NoAnswer {
        self.failure("does not stop printing", output)
    }

    /// An error that quotes the end of `output`.
    pub fn failure(&self, what: &str, output: &str) -> NoAnswer {
        let lines =
            output.lines().map(|line| line.replace("NuSMV > ", "")).filter(|line| !line.trim().is_empty());
        let shown = |line: String| line.chars().filter(|c| !c.is_control()).take(300).collect::<String>();
        let mut tail: Vec<String> = lines.rev().take(6).map(|line| format!("\n  {}", shown(line))).collect();
        tail.reverse();
        let said = if tail.is_empty() { "" } else { "; it said:" };
        NoAnswer::Solver(format!("{} {what}{said}{}", self.name, tail.concat()))
    }
}

#[cfg(all(test, unix))]
mod tests {
    use super::*;

    #[test]
    fn a_solver_that_outgrew_its_memory_gives_no_later_answer() {
        let mut echo = Process::start("cat", Command::new("cat")).unwrap();
        let tight = Budget::default().with_memory(1);
        assert_eq!(echo.read_until(|_| true, &tight), Err(echo.out_of_memory(&tight)));
        echo.send("true\n");
        assert!(matches!(echo.read_until(|_| true, &Budget::default()), Err(NoAnswer::Limit(_))));
    }
}
