//! The solver's process, and the watchdog that ends it when its time is up.
//!
//! `easy-smt` blocks while the solver thinks, and does not tell its process number. So a shell starts
//! the solver: it answers the two options that `easy-smt` sets, prints its own number, and becomes
//! the solver.

use std::ffi::OsStr;
use std::io;
use std::path::Path;
use std::process::{Command, Stdio};
use std::sync::mpsc::{RecvTimeoutError, Sender, channel};
use std::thread::JoinHandle;
use std::time::Instant;

use easy_smt::{Context, ContextBuilder, SExpr};

const SHELL: &str = "/bin/sh";
const LAUNCH: &str = r#"echo success; echo success; echo $$; exec "$0" -smt2 -in 2>/dev/null"#;

pub(super) struct Process {
    /// Dropped before the context reaps the process, so it never signals a number that was reused.
    watchdog: Watchdog,
    pub context: Context,
    /// The bytes sent so far, all of which the context keeps.
    pub sent: usize,
}

impl Process {
    pub fn start(program: &Path, deadline: Instant) -> io::Result<Self> {
        let arguments = [OsStr::new("-c"), OsStr::new(LAUNCH), program.as_os_str()];
        let mut context = ContextBuilder::new().solver(SHELL).solver_args(arguments).build()?;
        let number = context.raw_recv()?;
        let number = context.get_u32(number).ok_or(io::ErrorKind::InvalidData)?;
        let mut process = Self { watchdog: Watchdog::start(number, deadline)?, context, sent: 0 };
        for _ in 0..2 {
            if process.context.raw_recv()? != process.context.atoms().success {
                return Err(io::Error::other("it does not speak SMT-LIB"));
            }
        }
        process.send("(set-option :print-success false)".to_owned())?;
        Ok(process)
    }

    pub fn set_deadline(&self, deadline: Instant) {
        self.watchdog.deadlines.iter().for_each(|deadlines| _ = deadlines.send(deadline));
    }

    /// Sends commands of which only the last has an answer, and waits for that.
    pub fn ask(&mut self, commands: String) -> io::Result<SExpr> {
        self.send(commands)?;
        self.context.raw_recv()
    }

    fn send(&mut self, commands: String) -> io::Result<()> {
        self.sent += commands.len();
        self.context.raw_send(self.context.atom(commands))
    }
}

struct Watchdog {
    deadlines: Option<Sender<Instant>>,
    thread: Option<JoinHandle<()>>,
}

impl Watchdog {
    fn start(process: u32, mut deadline: Instant) -> io::Result<Self> {
        let (deadlines, received) = channel();
        let thread = std::thread::Builder::new().spawn(move || {
            loop {
                match received.recv_timeout(deadline.saturating_duration_since(Instant::now())) {
                    Ok(later) => deadline = later,
                    Err(RecvTimeoutError::Timeout) => return kill(&family(process)),
                    Err(RecvTimeoutError::Disconnected) => return kill(&family(process)[1..]),
                }
            }
        })?;
        Ok(Self { deadlines: Some(deadlines), thread: Some(thread) })
    }
}

impl Drop for Watchdog {
    fn drop(&mut self) {
        self.deadlines = None;
        self.thread.take().map(JoinHandle::join);
    }
}

/// A process and, where `/proc` lists them, its descendants: the solver may be a script around one.
fn family(process: u32) -> Vec<u32> {
    let children =
        std::fs::read_to_string(format!("/proc/{process}/task/{process}/children")).unwrap_or_default();
    let children = children.split_whitespace().filter_map(|child| child.parse().ok());
    [process].into_iter().chain(children.flat_map(family)).collect()
}

fn kill(processes: &[u32]) {
    if !processes.is_empty() {
        let mut command = Command::new(SHELL);
        command.args(["-c", r#"kill -s KILL "$@""#, "kill"]).args(processes.iter().map(u32::to_string));
        _ = command.stdin(Stdio::null()).stderr(Stdio::null()).status();
    }
}
