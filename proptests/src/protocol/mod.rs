//! A domain in any language: a child process that answers one JSON object a line.
//!
//! `docs/protocol.md` lists the messages. When the process dies, hangs or answers nonsense, the
//! operation unwinds with a message, so the laws and the campaigns report it as they do a panic.

mod process;
mod remote;
mod wire;

use std::collections::BTreeSet;
use std::sync::{Arc, Mutex};
use std::time::Duration;
use std::{fmt, io};

use plumbline_abstract::domain::AnyDomain;

use process::Process;
use remote::Remote;

/// The version of the protocol.
pub const VERSION: u64 = 1;

/// The longest reply that is read, in bytes.
pub const REPLY_LIMIT: usize = 4 << 20;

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
    /// The requests that got no reply in time. Shrinking sends them again and again.
    hung: Arc<Mutex<BTreeSet<String>>>,
}

struct Session {
    process: Process,
    /// The optional operations that it offers, once it has been greeted.
    optional: Option<Vec<String>>,
}

impl External {
    /// Starts a command, which has `timeout` for each reply. It is split into words as a shell would
    /// split it, but no shell runs it.
    pub fn start(command: &str, timeout: Duration) -> Result<Self, Error> {
        let external =
            Self { command: command.to_owned(), timeout, idle: Arc::default(), hung: Arc::default() };
        Ok(Self { idle: Arc::new(Mutex::new(vec![external.session()?])), ..external })
    }

    /// The domain, with a process to itself for as long as it lives.
    pub fn domain(&self) -> AnyDomain {
        AnyDomain::new(Remote { external: self.clone(), session: None.into() })
    }

    fn exchange(&self, process: &mut Process, request: &str) -> Result<Vec<u8>, String> {
        if self.hung.lock().is_ok_and(|hung| hung.contains(request)) {
            return Err(process::silence(self.timeout));
        }
        let reply = process.exchange(request, self.timeout);
        if reply == Err(process::silence(self.timeout))
            && let Ok(mut hung) = self.hung.lock()
        {
            hung.insert(request.to_owned());
        }
        reply
    }

    fn session(&self) -> Result<Session, Error> {
        if let Some(session) = self.idle.lock().ok().and_then(|mut idle| idle.pop()) {
            return Ok(session);
        }
        let words = shlex::split(&self.command).unwrap_or_default();
        let (program, arguments) = words.split_first().ok_or_else(|| Error::Words(self.command.clone()))?;
        match Process::start(program, arguments) {
            Ok(process) => Ok(Session { process, optional: None }),
            Err(cause) => Err(Error::Start { program: program.clone(), cause }),
        }
    }
}

impl fmt::Debug for External {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_tuple("External").field(&self.command).finish()
    }
}
