//! A domain in any language: a child process that answers one JSON object a line.
//!
//! `docs/protocol.md` lists the messages. When the process dies, hangs or answers nonsense, the
//! operation unwinds with a message, so the laws and the campaigns report it as they do a panic.

mod link;
mod memory;
mod remote;
mod thrift;
pub(crate) mod wire;

use std::collections::BTreeSet;
use std::process::Command;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};
use std::{fmt, io};

use plumbline_abstract::child::{Dialogue, Silence};
use plumbline_abstract::domain::AnyDomain;

use link::Session;
pub(crate) use remote::Remote;
pub(crate) use thrift::Thrifty;

/// The version of the protocol.
pub const VERSION: u64 = 1;

/// The longest reply that is read, in bytes.
pub const REPLY_LIMIT: usize = Dialogue::LINE_LIMIT;

/// How the message begins with which an operation unwinds.
#[doc(hidden)]
pub const FAILED: &str = "the process";

/// An operation that has hung gets this share of the time from then on, but no less than the least.
const IMPATIENCE: u32 = 10;
const LEAST_PATIENCE: Duration = Duration::from_millis(200);

/// How often a wait for a reply looks for an interrupt.
const POLL: Duration = Duration::from_millis(50);

/// Why a command cannot serve as a domain.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The text does not split into words.
    #[error("the command `{0}` is empty, or has a quote that is not closed")]
    Words(String),
    /// The program does not start.
    #[error("cannot start `{program}`: {cause}")]
    Start {
        /// The first word of the command.
        program: String,
        /// What the system said.
        cause: io::Error,
    },
}

/// A command that speaks the protocol. Its clones share their idle processes, which end with the last.
#[derive(Clone)]
pub struct External {
    command: String,
    timeout: Duration,
    idle: Arc<Mutex<Vec<Session>>>,
    /// The optional operations that are not to be used.
    skipped: Vec<String>,
    /// The operations that have got no reply in time. Shrinking sends them again and again.
    hung: Arc<Mutex<BTreeSet<String>>>,
    interrupt: Arc<AtomicBool>,
}

impl External {
    /// Starts a command, which has `timeout` for each reply. It is split into words as a shell would
    /// split it, but no shell runs it.
    pub fn start(command: &str, timeout: Duration) -> Result<Self, Error> {
        let external = Self::new(command).with_timeout(timeout);
        external.prepare().map(|()| external)
    }

    /// A command that has not been started.
    #[doc(hidden)]
    pub fn new(command: &str) -> Self {
        Self {
            command: command.to_owned(),
            timeout: Duration::MAX,
            idle: Arc::default(),
            skipped: Vec::new(),
            hung: Arc::default(),
            interrupt: Arc::default(),
        }
    }

    /// Makes sure that a process is waiting.
    #[doc(hidden)]
    pub fn prepare(&self) -> Result<(), Error> {
        let session = self.session()?;
        if let Ok(mut idle) = self.idle.lock() {
            idle.push(session);
        }
        Ok(())
    }

    /// The same with this time for each reply.
    #[doc(hidden)]
    #[must_use]
    pub fn with_timeout(self, timeout: Duration) -> Self {
        Self { timeout, ..self }
    }

    /// The same, as if its processes did not offer these operations.
    #[doc(hidden)]
    #[must_use]
    pub fn skipping(self, skipped: Vec<String>) -> Self {
        Self { skipped, ..self }
    }

    /// Once this flag is set, every operation fails at once.
    #[doc(hidden)]
    #[must_use]
    pub fn with_interrupt(self, interrupt: Arc<AtomicBool>) -> Self {
        Self { interrupt, ..self }
    }

    /// The domain, with a process to itself for as long as it lives.
    pub fn domain(&self) -> AnyDomain {
        let remote = AnyDomain::new(Remote::new(self.clone()));
        AnyDomain::new(Thrifty(remote.clone(), remote))
    }

    /// The reply, or what the process did instead. After an error the process is of no more use.
    fn exchange(&self, process: &mut Dialogue, request: &str) -> Result<Vec<u8>, String> {
        let operation = request.split('"').nth(3).unwrap_or_default();
        let patience = match self.hung.lock().is_ok_and(|hung| hung.contains(operation)) {
            true => (self.timeout / IMPATIENCE).max(LEAST_PATIENCE).min(self.timeout),
            false => self.timeout,
        };
        process.send(request);
        let start = Instant::now();
        while !self.interrupt.load(Ordering::SeqCst) {
            let left = patience.saturating_sub(start.elapsed());
            let complaint = match process.line(left.min(POLL)) {
                Ok(line) => return Ok(line),
                Err(Silence::Late) if left > POLL => continue,
                Err(Silence::Late) => {
                    self.hung.lock().iter_mut().for_each(|hung| _ = hung.insert(operation.to_owned()));
                    format!("sent no reply within {patience:?} (is its output flushed?)")
                }
                Err(Silence::TooLong) => format!("sent a reply of more than {} MiB", REPLY_LIMIT >> 20),
                Err(Silence::Closed) => {
                    process.wait().map_or("closed its output".to_owned(), |it| format!("ended ({it})"))
                }
            };
            return Err(complaint);
        }
        Err("was interrupted".to_owned())
    }

    fn session(&self) -> Result<Session, Error> {
        if let Some(session) = self.idle.lock().ok().and_then(|mut idle| idle.pop()) {
            return Ok(session);
        }
        let words = shlex::split(&self.command).unwrap_or_default();
        let (program, arguments) = words.split_first().ok_or_else(|| Error::Words(self.command.clone()))?;
        match Dialogue::start(Command::new(program).args(arguments)) {
            Ok(process) => Ok(Session::new(process)),
            Err(cause) => Err(Error::Start { program: program.clone(), cause }),
        }
    }
}

impl fmt::Debug for External {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_tuple("External").field(&self.command).finish()
    }
}
