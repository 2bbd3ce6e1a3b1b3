//! Running an outside program on a file.

use std::io::{self, Read, Seek, SeekFrom};
use std::process::{Command, ExitStatus, Stdio};
use std::time::{Duration, Instant};

use plumbline_abstract::child::Child;

use super::Error;
use crate::shell;

/// What stands for the file in a command.
const HOLE: &str = "{}";

/// A program that prints more than this many bytes is stopped, as if its time were up.
const OUTPUT_BYTES: u64 = 16 << 20;

/// How often the size of the output is looked at, and whether the answer is still wanted.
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

    /// The command as shell text in which `{}` is outside all quotes, so that a quoted path can take its place.
    pub(super) fn replay(&self) -> String {
        let part = |part: &str| if part.is_empty() { String::new() } else { shell::word(part) };
        let word = |word: &String| match word.contains(HOLE) {
            true => word.split(HOLE).map(part).collect::<Vec<_>>().join(HOLE),
            false => shell::word(word),
        };
        self.0.iter().map(word).collect::<Vec<_>>().join(" ")
    }

    /// Runs the command on a file that holds `source`. Gives its exit status and all that it printed,
    /// or `None` if it had to be stopped.
    pub(super) fn run(
        &self,
        source: &str,
        timeout: Duration,
        is_over: &dyn Fn() -> bool,
    ) -> Result<Option<(ExitStatus, String)>, Error> {
        self.try_run(source, timeout, is_over)
            .map_err(|cause| Error::Run { program: self.0[0].clone(), cause })
    }

    fn try_run(
        &self,
        source: &str,
        timeout: Duration,
        is_over: &dyn Fn() -> bool,
    ) -> io::Result<Option<(ExitStatus, String)>> {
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
        let (mut child, start) = (Child::start(&mut command)?, Instant::now());
        let status = loop {
            let left = timeout.saturating_sub(start.elapsed());
            if let Some(status) = child.wait(left.min(POLL))? {
                break status;
            }
            if left <= POLL || output.metadata()?.len() > OUTPUT_BYTES || is_over() {
                return Ok(None);
            }
        };
        drop(child);
        let mut bytes = Vec::new();
        output.seek(SeekFrom::Start(0))?;
        output.take(OUTPUT_BYTES).read_to_end(&mut bytes)?;
        Ok(Some((status, String::from_utf8_lossy(&bytes).into_owned())))
    }
}
