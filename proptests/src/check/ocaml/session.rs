//! A running `ocaml` top level. Starting one takes as long as many programs do, so each thread keeps
//! its own for a batch of them.

use std::cell::Cell;
use std::process::Command;
use std::time::Duration;

use plumbline_abstract::child::{Dialogue, Silence};
use tempfile::TempDir;

/// The scripts that one top level runs. It never gives back the memory of their constants.
const BATCH: usize = 1_000;

/// The wait for one line. The machine has ended each run that OCaml is asked about.
const TIMEOUT: Duration = Duration::from_secs(60);

/// Why OCaml has not answered.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Unavailable {
    /// There is no such program.
    #[error("the layer `ocaml` needs the program `ocaml`, which cannot be started")]
    Missing,
    /// It does not take the prelude.
    #[error("the layer `ocaml` needs OCaml's `compiler-libs` and `unix`, which `ocaml` cannot load")]
    Unfit,
    /// It is slow.
    #[error("`ocaml` does not answer in time")]
    Late,
    /// It has crashed, or its script cannot be written.
    #[error("`ocaml` has stopped")]
    Stopped,
}

/// What a script has printed.
pub(super) struct Reply {
    /// The lines of `Plumbline.say`.
    pub(super) answers: Vec<String>,
    /// The rest, such as a type error.
    pub(super) remarks: String,
}

struct Session {
    dialogue: Dialogue,
    folder: TempDir,
    scripts: usize,
}

thread_local! {
    static IDLE: Cell<Option<Session>> = const { Cell::new(None) };
}

/// Runs a script after `prelude.ml`.
pub(super) fn run(script: &str) -> Result<Reply, Unavailable> {
    let mut session =
        IDLE.take().filter(|session| session.scripts < BATCH).map_or_else(Session::start, Ok)?;
    let reply = session.run(script)?;
    IDLE.set(Some(session));
    Ok(reply)
}

impl Session {
    fn start() -> Result<Self, Unavailable> {
        let folder =
            tempfile::Builder::new().prefix("plumbline").tempdir().map_err(|_| Unavailable::Stopped)?;
        let mut command = Command::new("ocaml");
        command.args([
            "-noinit",
            "-noprompt",
            "-no-version",
            "-w",
            "-a",
            "-alert",
            "-all",
            "-color",
            "never",
        ]);
        let dialogue =
            Dialogue::start(command.current_dir(folder.path())).map_err(|_| Unavailable::Missing)?;
        let mut session = Self { dialogue, folder, scripts: 0 };
        if session.run(include_str!("prelude.ml"))?.answers == ["ready"] {
            Ok(session)
        } else {
            Err(Unavailable::Unfit)
        }
    }

    /// The script goes by a file, so that a comment that is never closed cannot swallow the next request.
    fn run(&mut self, script: &str) -> Result<Reply, Unavailable> {
        self.scripts += 1;
        std::fs::write(self.folder.path().join("script.ml"), script).map_err(|_| Unavailable::Stopped)?;
        self.dialogue.send("#use \"script.ml\";;\nlet () = Format.printf \"\\n@@@@\\n%!\";;");
        let mut reply = Reply { answers: Vec::new(), remarks: String::new() };
        loop {
            let line = self.dialogue.line(TIMEOUT).map_err(|silence| match silence {
                Silence::Late => Unavailable::Late,
                Silence::TooLong | Silence::Closed => Unavailable::Stopped,
            })?;
            let line = String::from_utf8_lossy(&line);
            match line.strip_prefix("@@").map(str::trim) {
                Some("") => return Ok(reply),
                Some(answer) => reply.answers.push(answer.to_owned()),
                None => reply.remarks += &line,
            }
        }
    }
}
