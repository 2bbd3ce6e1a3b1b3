//! A broken law, as it is shrunk, shown and stored.

use std::cell::Cell;
use std::fmt;
use std::time::{Duration, Instant};

use serde::Serialize;

use super::law::{Kind, Law};
use super::run::{Breach, Run, Stop};
use super::script::Script;
use super::shrink::shrink;
use super::step::{Call, Operand, Reply, Step};
use super::tested::Tested;
use crate::campaign;

/// How many smaller scripts are tried for a failure, and for a loss of precision.
const ATTEMPTS: usize = 1500;
const FEW_ATTEMPTS: usize = 100;
/// How long one finding may be shrunk. Only a domain that hangs or crawls comes near it.
const SHRINKING_TIME: Duration = Duration::from_secs(10);

/// How much of a type is shown beside its cause.
const TYPE_CHARACTERS: usize = 200;

/// What stands for the layer in the file of a broken law.
pub(crate) const LAYER: &str = "laws";

/// A broken law, with a shrunk sequence of operations that breaks it.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Finding {
    /// The law.
    pub law: Law,
    /// The method of `Domain` at fault. For a process, it is one that the process has.
    pub operation: &'static str,
    /// The calls, such as `b = join(a, top)` or `is_bottom(b)`.
    pub steps: Vec<String>,
    /// The reply to each call that gave one. An element is as the domain prints it.
    pub elements: Vec<String>,
    /// What is wrong.
    pub message: String,
    #[serde(skip)]
    pub(super) script: Script,
}

impl From<&Breach> for Finding {
    fn from(Breach { law, operation, message, script, replies }: &Breach) -> Self {
        let (steps, elements) = (script.lines(), replies.iter().map(Reply::show).collect());
        Self { law: *law, operation, steps, elements, message: message.clone(), script: script.clone() }
    }
}

impl Finding {
    /// The last breach that is seen while shrinking, so one that never recurs is not lost.
    pub(super) fn shrunk(self, tested: &Tested, is_over: &dyn Fn() -> bool) -> Self {
        // Several constraints may come down to one, and a widening may lose its thresholds.
        let family =
            |operation: &'static str| operation.trim_end_matches("_all").trim_end_matches("_with_thresholds");
        let (law, operation, start) = (self.law, family(self.operation), Instant::now());
        // If an operand turns out to have changed on the way, that is the cause.
        let has_changed = Cell::new(false);
        let wanted = |other, by| match other {
            Law::Persistent if law != other && law.kind() == Kind::Unsound => {
                has_changed.set(true);
                true
            }
            _ => (other, family(by)) == (law, operation) && !has_changed.get(),
        };
        let attempts = Cell::new(if law.kind() == Kind::Imprecise { FEW_ATTEMPTS } else { ATTEMPTS });
        let is_spent = || attempts.get() == 0 || start.elapsed() > SHRINKING_TIME || is_over();
        let attempt = |script: &Script| {
            attempts.set(attempts.get().saturating_sub(1));
            let mut run = Run::new(tested, &wanted);
            _ = run.replay(script);
            // An interrupt makes an outside domain fail, which is no breach.
            run.breaches.last().filter(|_| !is_over()).map(Self::from)
        };
        let smallest = |mut best: Self| {
            shrink(best.script.clone(), &is_spent, |script| {
                attempt(script).map(|it| best = it).map(|()| best.script.clone())
            });
            best
        };
        let mut best = smallest(self.clone());
        if matches!(law.kind(), Kind::Imprecise | Kind::Crash) {
            return best;
        }
        // A library may keep something from call to call, such as a flag for an overflow.
        if tested.restart() && attempt(&best.script).is_none() {
            attempts.set(ATTEMPTS);
            let Some(again) = attempt(&self.script) else {
                let doubt = "; a new process does not do this, so it depends on earlier calls or on chance";
                best.message.extend((!is_over()).then_some(doubt));
                return best;
            };
            best = smallest(again);
        }
        // An operand may hold the right points and yet be in a bad state, such as with a stale closure.
        let (mut doubts, mut position) = (Vec::new(), 0);
        while let Some(&operand) = best
            .script
            .steps
            .last()
            .and_then(|it| it.operands.get(position))
            .filter(|_| law.kind() == Kind::Unsound && !is_spent())
        {
            position += 1;
            let Some((maker, rebuilt)) = rebuilt(tested, &best.script, operand) else { continue };
            match attempt(&rebuilt) {
                Some(simpler) => (best, doubts) = (smallest(simpler), Vec::new()),
                None => doubts.push(format!(
                    "; {} does not do this if it is built from its constraints, so `{maker}` may have left it in a bad state",
                    best.script.name(operand)
                )),
            }
        }
        doubts.dedup();
        best.message.extend(doubts.into_iter().filter(|_| !is_over()));
        best
    }

    /// Adds it to the details of a violation that it has caused. The type there is then cut short.
    #[doc(hidden)]
    pub fn explain(&self, details: &mut Vec<(String, String)>) {
        for (_, text) in details.iter_mut().filter(|(label, _)| label == "abstract") {
            if let Some((end, _)) = text.char_indices().nth(TYPE_CHARACTERS) {
                text.replace_range(end.., "…");
            }
        }
        let call = |(step, reply): (&str, Option<&str>)| {
            format!("{step}{}", reply.map(|it| format!(" = {it}")).unwrap_or_default())
        };
        let calls = Vec::from_iter(self.transcript().map(call)).join("; ");
        details.extend([("cause".to_owned(), self.headline()), ("calls".to_owned(), calls), self.sequence()]);
    }

    /// In one line.
    fn headline(&self) -> String {
        format!("`{}` breaks the law `{}`: {}", self.operation, self.law, self.message)
    }

    /// Each call, with its reply.
    fn transcript(&self) -> impl Iterator<Item = (&str, Option<&str>)> {
        let replies = self.elements.iter().map(|reply| Some(reply.as_str())).chain(std::iter::repeat(None));
        self.steps.iter().map(String::as_str).zip(replies)
    }

    /// The detail from which `plumbline validate --replay` runs it again.
    fn sequence(&self) -> (String, String) {
        let json = serde_json::to_string(&self.script).expect("a script's maps have strings for keys");
        (campaign::SEQUENCE.to_owned(), json)
    }

    /// As a finding of a campaign. `flags` are those that name the domain.
    #[doc(hidden)]
    pub fn stored(&self, flags: &str) -> campaign::Finding {
        // The name of the file goes by this text, so it must tell apart two findings with the same steps.
        let lines =
            self.steps.iter().cloned().chain([format!("{} breaks the law {}", self.operation, self.law)]);
        let steps: String = lines.map(|line| format!("(* {line} *)\n")).collect();
        let replay = format!("plumbline validate --replay {{}} {flags}");
        let mut stored = campaign::Finding::new(LAYER, &steps, &self.headline(), replay.trim_end());
        stored.details = vec![
            ("operation".to_owned(), self.operation.to_owned()),
            ("replies".to_owned(), self.elements.join("; ")),
            self.sequence(),
        ];
        stored
    }
}

/// The operation that made an element, and the script with `assume` in its place, if the two agree on its points.
fn rebuilt(tested: &Tested, script: &Script, operand: Operand) -> Option<(&'static str, Script)> {
    let maker =
        Some(&script.steps[operand.checked_sub(1)?].call).filter(|it| !matches!(it, Call::Assume(_)))?;
    let mut run = Run::new(tested, &|_, _| false);
    run.replay(&Script { steps: script.steps[..operand].to_vec(), points: Vec::new() }).ok()?;
    run.perform(Step::new(Call::Constraints, [operand]), &[], false).ok()?;
    let [case] = run.slots[operand].formula.as_deref()? else { return None };
    let (mut script, step) = (script.clone(), Step::new(Call::Assume(case.clone()), [0]));
    run.perform(step.clone(), &[], false).ok()?;
    // A domain that keeps the default `constraints` says that it holds every point.
    let (again, points) = (run.steps.len(), &script.points);
    let agrees = run.guarded(&[], |run| {
        [operand, again].into_iter().for_each(|it| run.learn(it, points));
        if points.iter().all(|it| run.holds(operand, it) == run.holds(again, it)) {
            Ok(())
        } else {
            Err(Stop::Void)
        }
    });
    script.steps[operand - 1] = step;
    agrees.ok().map(|()| (maker.operation(), script))
}

impl fmt::Display for Finding {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { law, operation, .. } = self;
        writeln!(formatter, "{}: `{operation}` breaks the law `{law}`: {}", law.kind(), law.statement())?;
        for (step, reply) in self.transcript() {
            writeln!(formatter, "    {step}")?;
            reply.iter().try_for_each(|reply| writeln!(formatter, "      = {reply}"))?;
        }
        write!(formatter, "    {}", self.message)
    }
}
