//! The Parma Polyhedra Library as a child process. `ppl.cc` describes the protocol.

use std::fmt::Write as _;
use std::io::{BufRead, BufReader, Write as _};
use std::path::{Path, PathBuf};
use std::process::{Child, ChildStdout, Command, Stdio};
use std::sync::LazyLock;

use plumbline_abstract::domain::{Constraint, Dim, Relation};

/// The driver, compiled unless it is newer than its source.
static DRIVER: LazyLock<PathBuf> = LazyLock::new(|| {
    let source = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/numeric/ppl.cc");
    let driver = Path::new(env!("CARGO_TARGET_TMPDIR")).join("ppl-driver");
    let modified = |path: &Path| path.metadata().and_then(|metadata| metadata.modified()).ok();
    if modified(&driver) < modified(&source) {
        let mut compiler = Command::new("c++");
        compiler.args(["-O2", "-o"]).args([&driver, &source]).args(["-lppl", "-lgmpxx", "-lgmp"]);
        assert!(
            compiler.status().expect("a C++ compiler is installed").success(),
            "is libppl-dev installed?"
        );
    }
    driver
});

pub struct Ppl {
    process: Child,
    answers: BufReader<ChildStdout>,
}

impl Ppl {
    pub fn start() -> Self {
        let mut process =
            Command::new(&*DRIVER).stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
        Self { answers: BufReader::new(process.stdout.take().unwrap()), process }
    }

    pub fn ask(&mut self, question: &str) -> Vec<u64> {
        self.process.stdin.as_ref().unwrap().write_all(format!("{question}\n").as_bytes()).unwrap();
        let mut line = String::new();
        assert!(self.answers.read_line(&mut line).unwrap() > 0, "PPL stopped at: {question}");
        line.split_whitespace().map(|number| number.parse().unwrap()).collect()
    }
}

impl Drop for Ppl {
    fn drop(&mut self) {
        // Waiting closes the driver's input, which ends it.
        let _ = self.process.wait();
    }
}

/// The constraints of a convex element, over these dimensions.
pub fn polyhedron(formula: &[Vec<Constraint>], dims: &[Dim]) -> String {
    let Some(constraints) = formula.first() else {
        return polyhedron(&[vec![Constraint::unsatisfiable()]], dims);
    };
    let mut text = constraints.len().to_string();
    for Constraint { expression, relation } in constraints {
        write!(text, " {} {}", if *relation == Relation::Zero { '=' } else { '>' }, expression.constant())
            .unwrap();
        for dim in dims {
            let term = expression.terms().iter().find(|term| term.0 == *dim);
            write!(text, " {}", term.map(|term| term.1.clone()).unwrap_or_default()).unwrap();
        }
    }
    text
}

/// The positions of the dimensions that a projection drops.
pub fn dropped(dims: &[Dim], keep: impl Fn(Dim) -> bool) -> String {
    let positions: Vec<_> =
        (0..dims.len()).filter(|&index| !keep(dims[index])).map(|index| index.to_string()).collect();
    format!("{} {}", positions.len(), positions.join(" "))
}
