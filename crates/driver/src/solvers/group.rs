//! A solver with all that it starts. None of them outlives this value, nor this process, however it ends.

use std::io::Result;
use std::process::{Child, Command};

pub struct Group {
    pub leader: Child,
    /// `None` if the system gives none. Then only a drop ends the solver.
    guard: Option<system::Guard>,
}

impl Group {
    pub fn spawn(command: &mut Command) -> Result<Group> {
        let mut guard = system::Guard::start().ok();
        let leader = system::spawn(command)?;
        guard.take_if(|guard| guard.watch(&leader).is_err());
        Ok(Group { leader, guard })
    }

    pub fn kill(&mut self) {
        system::kill(&mut self.leader);
        self.guard = None;
    }
}

impl Drop for Group {
    fn drop(&mut self) {
        self.kill();
        let _ = self.leader.wait();
    }
}

#[cfg(unix)]
mod system {
    use std::io::{ErrorKind, Result, Write};
    use std::os::unix::process::CommandExt;
    use std::process::{Child, Command, Stdio};

    use rustix::process::{Pid, Signal, kill_process_group};

    /// Its input ends when this process does, even by SIGKILL, which no handler sees.
    const SCRIPT: &str = r#"read -r group || exit; read -r never; kill -s KILL -- "-$group""#;

    pub struct Guard(Child);

    impl Guard {
        pub fn start() -> Result<Guard> {
            let mut shell = Command::new("/bin/sh");
            shell.args(["-c", SCRIPT]).env_clear();
            spawn(shell.stdin(Stdio::piped()).stdout(Stdio::null()).stderr(Stdio::null())).map(Guard)
        }

        pub fn watch(&mut self, leader: &Child) -> Result<()> {
            self.0
                .stdin
                .as_mut()
                .ok_or(ErrorKind::BrokenPipe)?
                .write_all(format!("{}\n", leader.id()).as_bytes())
        }
    }

    impl Drop for Guard {
        fn drop(&mut self) {
            let _ = self.0.kill();
            let _ = self.0.wait();
        }
    }

    /// In a process group of its own, which a signal to ours does not reach.
    pub fn spawn(command: &mut Command) -> Result<Child> {
        command.process_group(0).spawn()
    }

    pub fn kill(leader: &mut Child) {
        let _ = kill_process_group(Pid::from_child(leader), Signal::KILL);
        let _ = leader.kill();
    }
}

#[cfg(not(unix))]
mod system {
    use std::io::Result;
    use std::process::{Child, Command};

    /// Windows ends the members of the job when its last handle closes, and children join their parent's job.
    pub struct Guard(#[cfg(windows)] win32job::Job);

    #[cfg(windows)]
    impl Guard {
        pub fn start() -> Result<Guard> {
            let mut limits = win32job::ExtendedLimitInfo::new();
            Ok(Guard(win32job::Job::create_with_limit_info(limits.limit_kill_on_job_close())?))
        }

        pub fn watch(&mut self, leader: &Child) -> Result<()> {
            Ok(self.0.assign_process(std::os::windows::io::AsRawHandle::as_raw_handle(leader) as isize)?)
        }
    }

    #[cfg(not(windows))]
    impl Guard {
        pub fn start() -> Result<Guard> {
            Err(std::io::ErrorKind::Unsupported.into())
        }

        pub fn watch(&mut self, _: &Child) -> Result<()> {
            Ok(())
        }
    }

    pub fn spawn(command: &mut Command) -> Result<Child> {
        command.spawn()
    }

    pub fn kill(leader: &mut Child) {
        let _ = leader.kill();
    }
}
