//! The commands as a user runs them, each in a folder of its own.

#[cfg(unix)]
mod analyzers;
#[cfg(unix)]
mod browser;
mod campaigns;
mod certificates;
mod conventions;
mod coverage;
mod everyday;
mod files;
mod flow;
mod liquid;
mod origins;
mod outputs;
mod programs;
#[cfg(unix)]
mod replay;
mod report;
mod sarif;
#[cfg(target_os = "linux")]
mod signals;
mod stored;
mod validate;
mod varied;
mod verdicts;

use std::collections::BTreeMap;
use std::fs;
use std::io::Write;
use std::path::PathBuf;
use std::process::{Command, Stdio};

use serde_json::Value;
use tempfile::TempDir;

const PLUMBLINE: &str = env!("CARGO_BIN_EXE_plumbline");

struct Folder(TempDir);

#[derive(Debug)]
struct Ran {
    status: i32,
    stdout: String,
    stderr: String,
}

impl Folder {
    fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    fn with(self, name: &str, contents: impl AsRef<[u8]>) -> Self {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), contents).unwrap();
        self
    }

    fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    /// The name and contents of each `.ml` file in a folder, if there is the folder.
    fn findings(&self, name: &str) -> BTreeMap<String, String> {
        let paths = fs::read_dir(self.path(name)).into_iter().flatten().map(|entry| entry.unwrap().path());
        let findings = paths.filter(|path| path.extension().is_some_and(|extension| extension == "ml"));
        findings
            .map(|it| (it.file_name().unwrap().display().to_string(), fs::read_to_string(it).unwrap()))
            .collect()
    }

    fn command(&self, arguments: &str) -> Command {
        let mut command = Command::new(PLUMBLINE);
        command.args(shlex::split(arguments).unwrap()).current_dir(self.0.path());
        command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
        command
    }

    fn run(&self, arguments: &str) -> Ran {
        self.run_with_input(arguments, "")
    }

    fn run_with_input(&self, arguments: &str, input: &str) -> Ran {
        let mut child = self.command(arguments).spawn().unwrap();
        child.stdin.take().unwrap().write_all(input.as_bytes()).unwrap();
        let output = child.wait_with_output().unwrap();
        let text = |bytes| String::from_utf8(bytes).unwrap();
        Ran {
            status: output.status.code().unwrap(),
            stdout: text(output.stdout),
            stderr: text(output.stderr),
        }
    }
}

impl Ran {
    fn lines(&self) -> Vec<Value> {
        self.stdout.lines().map(|line| serde_json::from_str(line).unwrap()).collect()
    }

    fn json(&self) -> Value {
        assert_eq!(self.lines().len(), 1, "{self:?}");
        self.lines().remove(0)
    }

    #[track_caller]
    fn is_refused_for(&self, cause: &str) {
        assert!(self.status == 2 && self.stderr.contains(cause), "{self:?}");
    }
}
