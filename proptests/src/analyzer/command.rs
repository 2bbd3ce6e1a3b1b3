//! Running an outside program on a file.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom};
use std::process::{Child, Command, ExitStatus, Stdio};
use std::time::{Duration, Instant};

use wait_timeout::ChildExt;

use super::Error;

/// What stands for the file in a command.
const HOLE: &str = "{}";

/// A program that prints more than this many bytes is stopped, as if its time were up.
const OUTPUT_BYTES: u64 = 16 << 20;

/// How often the size of the output is looked at.
const POLL: Duration = Duration::from_millis(50);

/// A command line, already split into words. No shell ever reads it.
#[derive(Clone, Debug)]
pub(super) struct Template(Vec<String>);

impl Template {
    pub(super) fn parse(command: &str) -> Result<Self, Error> {
        let words = shlex::split(command).ok_or(Error::OpenQuote)?;
        let mut holes = words.iter().skip(1).filter(|word| word.contains(HOLE)).peekable();
        if holes.peek().is_none() {
            return Err(Error::NoFile);
        }
        let is_script = |word: &String| word.contains(|c: char| c.is_whitespace() || ";|&<>$`".contains(c));
        if holes.any(is_script) { Err(Error::FileInScript) } else { Ok(Self(words)) }
    }

    /// Runs the command on a file that holds `source`. Gives its exit status and all that it printed,
    /// or `None` if it had to be stopped.
    pub(super) fn run(&self, source: &str, timeout: Duration) -> Result<Option<(ExitStatus, String)>, Error> {
        self.try_run(source, timeout).map_err(|cause| Error::Run { program: self.0[0].clone(), cause })
    }

    fn try_run(&self, source: &str, timeout: Duration) -> io::Result<Option<(ExitStatus, String)>> {
        // The folder takes with it whatever the tool leaves beside its input.
        let folder = tempfile::Builder::new().prefix("plumbline").tempdir()?;
        let path = folder.path().join("program.ml");
        std::fs::write(&path, source)?;
        // A file, unlike a pipe, neither fills up nor waits for the tool's children to close it.
        let mut output = tempfile::tempfile()?;
        let mut command = Command::new(&self.0[0]);
        for word in &self.0[1..] {
            let parts = word.split(HOLE).map(std::ffi::OsString::from).collect::<Vec<_>>();
            command.arg(parts.join(path.as_os_str()));
        }
        command.stdin(Stdio::null()).stdout(output.try_clone()?).stderr(output.try_clone()?);
        #[cfg(unix)]
        std::os::unix::process::CommandExt::process_group(&mut command, 0);
        let mut child = command.spawn()?;
        let status = wait(&mut child, &output, timeout);
        let Ok(Some(status)) = status else {
            stop(&mut child);
            return status.map(|_| None);
        };
        let mut bytes = Vec::new();
        output.seek(SeekFrom::Start(0))?;
        output.take(OUTPUT_BYTES).read_to_end(&mut bytes)?;
        Ok(Some((status, String::from_utf8_lossy(&bytes).into_owned())))
    }
}

fn wait(child: &mut Child, output: &File, timeout: Duration) -> io::Result<Option<ExitStatus>> {
    let start = Instant::now();
    loop {
        let left = timeout.saturating_sub(start.elapsed());
        let status = child.wait_timeout(left.min(POLL))?;
        if status.is_some() || left <= POLL || output.metadata()?.len() > OUTPUT_BYTES {
            return Ok(status);
        }
    }
}

/// Ends the tool, and on Unix the solvers that it started, which are in its process group.
fn stop(child: &mut Child) {
    if cfg!(unix) {
        // `std` cannot signal a group. The child has not been waited for, so the number is still its own.
        let group = format!("-{}", child.id());
        let _ = Command::new("sh").args(["-c", r#"kill -s KILL -- "$1""#, "sh", &group]).output();
    }
    let _ = child.kill();
    let _ = child.wait();
}
