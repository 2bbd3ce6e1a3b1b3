//! A child process that answers each line with a line, and may fail to in any way.

use std::io::{self, BufRead, BufReader, Read, Write};
use std::process::{Child, Command, Stdio};
use std::sync::mpsc::{Receiver, RecvTimeoutError, Sender, channel};
use std::thread;
use std::time::Duration;

use wait_timeout::ChildExt;

use super::REPLY_LIMIT;

/// How many bytes from the end of its standard error a finding shows.
const LAST_WORDS: usize = 600;

/// How long a process may take to end once its pipes are closed.
const GRACE: Duration = Duration::from_millis(500);

/// The pipes are served by threads, so that neither a full one nor a silent one can block the caller.
pub(super) struct Process {
    child: Child,
    requests: Sender<String>,
    replies: Receiver<Vec<u8>>,
    last_words: Receiver<Vec<u8>>,
}

pub(super) fn silence(timeout: Duration) -> String {
    format!("sent no reply within {timeout:?} (is its output flushed?)")
}

impl Process {
    pub(super) fn start(program: &str, arguments: &[String]) -> io::Result<Self> {
        let mut command = Command::new(program);
        command.args(arguments).stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
        let ((requests, pending), (answer, replies), (tell, last_words)) = (channel(), channel(), channel());
        let mut process = Self { child: command.spawn()?, requests, replies, last_words };
        let child = &mut process.child;
        let (Some(mut input), Some(output), Some(mut errors)) =
            (child.stdin.take(), child.stdout.take(), child.stderr.take())
        else {
            return Err(io::ErrorKind::BrokenPipe.into());
        };
        thread::Builder::new().spawn(move || {
            let mut output = BufReader::new(output);
            for request in pending {
                // A process that has stopped reading may still have written something worth showing.
                let _ = input.write_all(request.as_bytes());
                let mut line = Vec::new();
                let read = output.by_ref().take(REPLY_LIMIT as u64 + 1).read_until(b'\n', &mut line);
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
        Ok(process)
    }

    /// The reply, or what the process did instead. After an error the process is of no more use.
    pub(super) fn exchange(&mut self, request: &str, timeout: Duration) -> Result<Vec<u8>, String> {
        let _ = self.requests.send(format!("{request}\n"));
        match self.replies.recv_timeout(timeout) {
            Ok(line) if line.len() <= REPLY_LIMIT => Ok(line),
            Ok(_) => Err(format!("sent a reply of more than {} MiB", REPLY_LIMIT >> 20)),
            Err(RecvTimeoutError::Timeout) => Err(silence(timeout)),
            Err(RecvTimeoutError::Disconnected) => Err(match self.child.wait_timeout(GRACE) {
                Ok(Some(status)) => format!("ended ({status})"),
                _ => "closed its output".to_owned(),
            }),
        }
    }

    /// Ends the process at once, and gives the end of what it wrote to standard error.
    pub(super) fn kill(mut self) -> String {
        let _ = self.child.kill();
        String::from_utf8_lossy(&self.last_words.recv_timeout(GRACE).unwrap_or_default()).trim().to_owned()
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        // Dropping the sender closes the process's input, which asks it to end.
        self.requests = channel().0;
        if !matches!(self.child.wait_timeout(GRACE), Ok(Some(_))) {
            let _ = self.child.kill();
            let _ = self.child.wait();
        }
    }
}
