//! What inference did, as text for people.

use super::{Answer, Cases, Formula, Inference, Prover, Round};

/// A round shows at most this many interpolants, and as many qualifiers.
const MOST_LINES: usize = 24;

impl Inference {
    /// Each round of CEGAR, and then the refinement of each unknown: one line for each item.
    pub fn explain(&self) -> Vec<String> {
        let mut lines = Vec::new();
        for (number, round) in self.rounds.iter().enumerate() {
            self.explain_round(number, round, &mut lines);
        }
        if !self.system.unknowns.is_empty() {
            lines.push("liquid types:".to_owned());
        }
        for (index, qualifiers) in self.assignment.0.iter().enumerate() {
            lines.push(format!("  {}", self.show(index, &essence(qualifiers))));
        }
        lines
    }

    fn explain_round(&self, number: usize, round: &Round, lines: &mut Vec<String>) {
        lines.push(match &round.trace {
            _ if number == 0 => "round 0: no qualifiers".to_owned(),
            None => format!("round {number}: no deeper trace formula"),
            Some(answer) => {
                let answer = match answer {
                    Answer::Satisfiable(()) => "satisfiable",
                    Answer::Unsatisfiable => "unsatisfiable",
                    Answer::Unknown => "undecided",
                };
                format!("round {number}: the trace formula at depth {} is {answer}", round.depth)
            }
        });
        let interpolants = round.interpolants.iter();
        let interpolants =
            interpolants.map(|it| format!("  interpolant at level {} of {}", it.1, self.show(it.0, &it.2)));
        let qualifiers =
            round.qualifiers.iter().map(|it| format!("  qualifier for {}", self.show(it.0, &it.1)));
        for items in [interpolants.collect::<Vec<_>>(), qualifiers.collect()] {
            let more = items.len().saturating_sub(MOST_LINES);
            lines.extend(
                items.into_iter().take(MOST_LINES).chain((more > 0).then(|| format!("  and {more} more"))),
            );
        }
        lines.extend(round.alarms.map(|count| format!("  alarms left: {count}")));
    }

    fn show(&self, index: usize, refinement: &Formula) -> String {
        let unknown = &self.system.unknowns[index];
        let names: Vec<_> = unknown.parameters.iter().map(|parameter| parameter.name.as_str()).collect();
        format!("{}({}): {}", unknown.name, names.join(", "), unknown.show(refinement))
    }
}

/// The conjunction, without the qualifiers that the other atoms imply.
fn essence(qualifiers: &[Formula]) -> Formula {
    let (mut kept, mut prover) = (qualifiers.to_vec(), Cases::until(None));
    for index in (0..kept.len()).rev() {
        let qualifier = kept.remove(index);
        let atoms = kept.iter().filter(|it| matches!(it, Formula::Atom(_))).cloned();
        if prover.refutes(&Formula::all(atoms.chain([qualifier.negated()]))) != Ok(true) {
            kept.insert(index, qualifier);
        }
    }
    Formula::all(kept)
}
