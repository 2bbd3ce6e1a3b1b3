//! `plumbline verify` with liquid types: `--method`, `--solver` and `--explain`.

use std::path::PathBuf;
use std::time::{Duration, Instant};

use clap::Args;
use plumbline_abstract::liquid::{self, Cases, Inference, Qualifiers, Solver, Verdict};
use plumbline_abstract::verify::{self, Plan, Refinement};
use plumbline_semantics::program::Program;
use serde_json::json;

use super::{describe, located, proved, refuted};
use crate::batch::Answer;
use crate::diagnostic::{self, Error};
use crate::flags::Language;
use crate::source::Source;
use crate::status::Status;

/// The steps for each run of the search for a witness to the alarms of liquid inference.
const SEARCH_FUEL: u64 = 20_000;

/// The flags of CEGAR.
#[derive(Args, Clone)]
pub struct Refining {
    /// The SMT solver for refinement: a z3, or `none` [default: z3, if it is installed]
    #[arg(long, value_name = "PATH")]
    pub solver: Option<PathBuf>,
    /// Show each round of refinement, and the liquid types
    #[arg(long)]
    explain: bool,
}

impl Refining {
    /// The solver, if there is one. It is an error to need or to name one that is missing.
    pub fn solver(&self, needed: bool) -> Result<Option<Solver>, Error> {
        match &self.solver {
            Some(name) if name.as_os_str() == "none" && needed => {
                Err(Error::new("--method cegar needs a solver, so it cannot go with --solver none"))
            }
            Some(name) if name.as_os_str() == "none" => Ok(None),
            None if !needed => Ok(Solver::find(Solver::DEFAULT).ok()),
            name => {
                let found = Solver::find(name.as_deref().unwrap_or(Solver::DEFAULT.as_ref()));
                found.map(Some).map_err(|missing| Error::new(missing.to_string()))
            }
        }
    }

    /// `--method liquid`.
    pub fn liquid(
        &self,
        source: &Source,
        language: &Language,
        program: &Program,
        qualifiers: &Qualifiers,
        timeout: Duration,
    ) -> Answer {
        let prover = &mut Cases::until(Instant::now().checked_add(timeout - timeout / 5));
        let inference = liquid::infer(program, qualifiers, prover);
        if matches!(inference.verdict, Verdict::Unknown(_)) {
            let mut search = Plan::default();
            (search.configurations, search.fuel, search.timeout) = (vec![], SEARCH_FUEL, Some(timeout / 5));
            if let verify::Verdict::Unsafe(witness) = verify::verify(program, &search) {
                return refuted(source, language, program, &witness);
            }
        }
        self.answer(source, language, program, "liquid", &inference)
    }

    /// `--method cegar`.
    pub fn cegar(
        &self,
        source: &Source,
        language: &Language,
        program: &Program,
        solver: &mut Solver,
        timeout: Duration,
    ) -> Answer {
        solver.allow(timeout);
        self.answer(
            source,
            language,
            program,
            "cegar",
            &liquid::refine(program, &liquid::Settings::default(), solver),
        )
    }

    fn answer(
        &self,
        source: &Source,
        language: &Language,
        program: &Program,
        method: &str,
        inference: &Inference,
    ) -> Answer {
        let mut answer = match &inference.verdict {
            Verdict::Safe => proved(source, &format!("--method {method}")),
            Verdict::Unsafe(witness) => refuted(source, language, program, witness),
            Verdict::Unknown(reason) => {
                let alarms: Vec<_> =
                    inference.alarms.iter().map(|&alarm| located(source, program, alarm)).collect();
                let excerpts = inference.alarms.iter().map(|alarm| {
                    let message = format!("cannot rule out that {}", describe(alarm.kind));
                    format!(
                        "\n{}",
                        diagnostic::excerpt(source, Some(program.span(alarm.label)), "alarm", &message, &[])
                    )
                });
                Answer {
                    status: Status::Inconclusive,
                    json: json!({ "verdict": "unknown", "alarms": alarms, "reason": reason.to_string() }),
                    text: format!("{}: unknown: {reason}{}", source.name, excerpts.collect::<String>()),
                }
            }
        };
        answer.json["method"] = method.into();
        self.explain(&mut answer, || inference.explain());
        answer
    }

    /// Says what the last stage of the default did.
    pub fn annotate(&self, answer: &mut Answer, Refinement { inference, qualifiers, .. }: &Refinement) {
        let note = match &inference.verdict {
            Verdict::Safe if answer.status == Status::Holds => {
                "found the qualifiers for this proof".to_owned()
            }
            Verdict::Safe => "found a proof that has no certificate; --method cegar accepts it".to_owned(),
            Verdict::Unsafe(..) => "found this run".to_owned(),
            Verdict::Unknown(reason) => format!("was tried too: {reason}"),
        };
        let qualifiers: Vec<_> = qualifiers.to_string().lines().map(str::to_owned).collect();
        answer.text += &format!("\nnote: refinement with the SMT solver {note}");
        answer.json["refinement"] = json!({ "note": note, "qualifiers": qualifiers });
        let heading = (!qualifiers.is_empty()).then(|| "qualifiers for the type layer:".to_owned());
        let given = heading.into_iter().chain(qualifiers.iter().map(|qualifier| format!("  {qualifier}")));
        self.explain(answer, || inference.explain().into_iter().chain(given).collect());
    }

    fn explain(&self, answer: &mut Answer, lines: impl FnOnce() -> Vec<String>) {
        if self.explain {
            let lines = lines();
            answer.text.extend(lines.iter().map(|line| format!("\n{line}")));
            answer.json["explanation"] = lines.into();
        }
    }
}
