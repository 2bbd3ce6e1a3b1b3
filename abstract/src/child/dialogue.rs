//! A child that is sent text and answers in lines, and may fail to in any way.

use std::io::{self, BufRead, BufReader, Read, Write};
use std::process::{Command, ExitStatus, Stdio};
use std::sync::mpsc::{Receiver, RecvTimeoutError, Sender, channel, sync_channel};
use std::thread;
use std::time::Duration;

use super::Child;

/// How many bytes are kept from the end of its standard error.
const LAST_WORDS: usize = 600;

/// How long a child may take to end once its pipes are closed.
const GRACE: Duration = Duration::from_millis(500);

/// How many lines it may write ahead of their reader.
const LINES_AHEAD: usize = 16;

/// The pipes are served by threads, so that neither a full one nor a silent one can block the caller.
pub struct Dialogue {
    child: Child,
    requests: Sender<String>,
    lines: Receiver<Vec<u8>>,
    last_words: Receiver<Vec<u8>>,
}

/// Why there is no line.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Silence {
    /// The time is up.
    Late,
    /// The line is longer than the limit.
    TooLong,
    /// The child closed its output.
    Closed,
}

impl Dialogue {
    /// The longest line that is read, in bytes.
    pub const LINE_LIMIT: usize = 4 << 20;

    /// Starts a command, with pipes for its three streams.
    pub fn start(command: &mut Command) -> io::Result<Self> {
        let mut child =
            Child::start(command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()))?;
        let process = &mut child.process;
        let (Some(mut input), Some(output), Some(mut errors)) =
            (process.stdin.take(), process.stdout.take(), process.stderr.take())
        else {
            return Err(io::ErrorKind::BrokenPipe.into());
        };
        let ((requests, pending), (tell, last_words)) = (channel::<String>(), channel());
        let (answer, lines) = sync_channel(LINES_AHEAD);
        thread::Builder::new()
            .spawn(move || pending.iter().try_for_each(|it| input.write_all(it.as_bytes())))?;
        thread::Builder::new().spawn(move || {
            let mut output = BufReader::new(output);
            loop {
                let mut line = Vec::new();
                let read = output.by_ref().take(Self::LINE_LIMIT as u64 + 1).read_until(b'\n', &mut line);
                if !matches!(read, Ok(1..)) || answer.send(line).is_err() {
                    break;
                }
            }
        })?;
        thread::Builder::new().spawn(move || {
            let (mut tail, mut chunk) = (Vec::new(), [0; 4096]);
            while let Ok(length @ 1..) = errors.read(&mut chunk) {
                tail.extend(&chunk[..length]);
                tail.drain(..tail.len().saturating_sub(LAST_WORDS));
            }
            tell.send(tail)
        })?;
        Ok(Self { child, requests, lines, last_words })
    }

    /// Sends a line. A child that has stopped reading may still have written something worth showing,
    /// so that is no error.
    pub fn send(&self, line: &str) {
        let _ = self.requests.send(format!("{line}\n"));
    }

    /// The next line, if it comes within this time.
    pub fn line(&self, time: Duration) -> Result<Vec<u8>, Silence> {
        match self.lines.recv_timeout(time) {
            Ok(line) if line.len() <= Self::LINE_LIMIT => Ok(line),
            Ok(_) => Err(Silence::TooLong),
            Err(RecvTimeoutError::Timeout) => Err(Silence::Late),
            Err(RecvTimeoutError::Disconnected) => Err(Silence::Closed),
        }
    }

    /// How the child ended, if it soon does.
    pub fn wait(&mut self) -> Option<ExitStatus> {
        self.child.wait(GRACE).ok().flatten()
    }

    /// Ends the child at once, and gives the end of what it wrote to standard error.
    pub fn kill(&mut self) -> String {
        self.child.kill();
        String::from_utf8_lossy(&self.last_words.recv_timeout(GRACE).unwrap_or_default()).trim().to_owned()
    }
}

impl Drop for Dialogue {
    fn drop(&mut self) {
        // Dropping the sender closes the child's input, which asks it to end.
        self.requests = channel().0;
        self.wait();
    }
}
