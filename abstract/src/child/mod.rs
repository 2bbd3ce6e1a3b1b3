//! Child processes: solvers, outside domains and outside analyzers. None outlives its owner.
//!
//! On Unix a child joins the process group of a *keeper*: a shell that waits on a pipe from this
//! process, and kills the group when the pipe closes. That covers whatever the child starts, and every
//! way in which this process can die, `SIGKILL` too, and it needs no signal handler.

mod dialogue;

use std::io::{self, Write};
use std::process::{self, Command, ExitStatus};
use std::time::Duration;

pub use dialogue::{Dialogue, Silence};
use wait_timeout::ChildExt;

/// A running program. Dropping it ends the program and all that it started.
pub struct Child {
    process: process::Child,
    /// There is none without a shell, and then only the program itself is ended.
    keeper: Option<Keeper>,
}

impl Child {
    /// Starts a command.
    pub fn start(command: &mut Command) -> io::Result<Self> {
        // The keeper comes first, so that the child is never without one.
        let mut keeper = Keeper::of(command);
        let process = command.spawn()?;
        keeper.iter_mut().for_each(|keeper| keeper.watch(&process));
        Ok(Self { process, keeper })
    }

    /// How the program ended, if it does within this time.
    pub fn wait(&mut self, time: Duration) -> io::Result<Option<ExitStatus>> {
        self.process.wait_timeout(time)
    }

    /// Ends the program, and all that it started, at once.
    pub fn kill(&mut self) {
        if self.keeper.take().is_some() {
            kill_group(&self.process);
        }
        let _ = self.process.kill();
        let _ = self.process.wait();
    }
}

impl Drop for Child {
    fn drop(&mut self) {
        self.kill();
    }
}

/// Dropping it kills its group.
struct Keeper(process::Child);

impl Keeper {
    /// A child such as `timeout` makes a group of its own, so the keeper is told its number too. A
    /// script may signal its group, which the keeper must survive.
    const SCRIPT: &str = r#"trap '' HUP INT QUIT TERM; read -r child && { read -r _; kill -s KILL -- "-$child"; }
        kill -s KILL 0"#;

    #[cfg(unix)]
    fn of(command: &mut Command) -> Option<Self> {
        use std::os::unix::process::CommandExt;
        use std::process::Stdio;

        let mut shell = Command::new("/bin/sh");
        shell.args(["-c", Self::SCRIPT]).env_clear().process_group(0);
        let keeper =
            Self(shell.stdin(Stdio::piped()).stdout(Stdio::null()).stderr(Stdio::null()).spawn().ok()?);
        command.process_group(keeper.0.id().try_into().ok()?);
        Some(keeper)
    }

    #[cfg(not(unix))]
    fn of(_: &mut Command) -> Option<Self> {
        None
    }

    fn watch(&mut self, child: &process::Child) {
        let line = format!("{}\n", child.id());
        let _ = self.0.stdin.as_mut().map(|pipe| pipe.write_all(line.as_bytes()));
    }
}

impl Drop for Keeper {
    fn drop(&mut self) {
        kill_group(&self.0);
        let _ = self.0.wait();
    }
}

/// Kills the group that this process has made, if it has.
#[cfg(unix)]
fn kill_group(leader: &process::Child) {
    use rustix::process::{Pid, Signal, kill_process_group};

    let _ = kill_process_group(Pid::from_child(leader), Signal::KILL);
}

#[cfg(not(unix))]
fn kill_group(_: &process::Child) {}
