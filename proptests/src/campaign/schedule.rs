//! Runs trials on several threads and counts them in order.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::atomic::Ordering;
use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};
use std::thread;
use std::time::{Duration, Instant};

use super::{Budget, Campaign, Error, Finding, Report, STACK_SIZE, Tally, Target, Trial, program_seed};
use crate::check::catch_panic;

/// How far the threads may run ahead of a slow trial. It bounds the results that wait in memory.
const WINDOW: u64 = 2048;
const TICK: Duration = Duration::from_millis(100);
const CHECKPOINT_INTERVAL: Duration = Duration::from_secs(1);

struct Schedule<'a> {
    campaign: &'a Campaign,
    target: &'a dyn Target,
    started: Instant,
    /// The time that the campaign had spent before it was resumed.
    earlier: Duration,
    state: Mutex<State>,
    /// Signalled when a thread ends.
    ended: Condvar,
    /// Signalled when the window moves.
    moved: Condvar,
}

struct State {
    /// Covers the positions of the shard below [`State::counted`].
    report: Report,
    /// The first position that no thread has taken.
    next: u64,
    /// Finished trials that wait for an earlier one.
    waiting: BTreeMap<u64, Trial>,
    /// The file names of the report's findings.
    seen: BTreeSet<String>,
    threads: usize,
    error: Option<Error>,
}

impl State {
    fn counted(&self) -> u64 {
        self.report.parts[0].programs
    }
}

/// Carries on from `report`, which has exactly one part.
pub(super) fn run(
    campaign: &Campaign,
    target: &dyn Target,
    report: Report,
    watch: &mut dyn FnMut(&Report),
) -> Result<Report, Error> {
    let schedule = Schedule {
        campaign,
        target,
        started: Instant::now(),
        earlier: Duration::from_secs_f64(report.seconds),
        state: Mutex::new(State {
            next: report.parts[0].programs,
            waiting: BTreeMap::new(),
            seen: report.violations.iter().map(Finding::file_name).collect(),
            threads: 0,
            error: None,
            report,
        }),
        ended: Condvar::new(),
        moved: Condvar::new(),
    };
    schedule.save(&schedule.snapshot())?;
    thread::scope(|scope| {
        let mut state = schedule.lock();
        for _ in 0..campaign.jobs.get() {
            match thread::Builder::new().stack_size(STACK_SIZE).spawn_scoped(scope, || schedule.work()) {
                Ok(_) => state.threads += 1,
                Err(cause) if state.threads == 0 => state.error = Some(Error::Thread(cause)),
                // Under a cap on memory, fewer threads give the same report.
                Err(_) => break,
            }
        }
        drop(state);
        schedule.supervise(watch);
    });
    let mut report = schedule.snapshot();
    report.finished = schedule.is_spent(&schedule.lock(), report.parts[0].programs);
    let saved = schedule.save(&report);
    watch(&report);
    schedule.lock().error.take().map_or(saved, Err)?;
    Ok(report)
}

impl Schedule<'_> {
    fn lock(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn elapsed(&self) -> Duration {
        self.earlier + self.started.elapsed()
    }

    fn snapshot(&self) -> Report {
        Report { seconds: self.elapsed().as_secs_f64(), ..self.lock().report.clone() }
    }

    fn save(&self, report: &Report) -> Result<(), Error> {
        self.campaign.checkpoint.as_deref().map_or(Ok(()), |path| report.save(path))
    }

    fn is_interrupted(&self) -> bool {
        self.campaign.interrupt.load(Ordering::SeqCst)
    }

    fn has_enough_findings(&self, state: &State) -> bool {
        self.campaign.max_findings.is_some_and(|limit| state.report.violations.len() >= limit.get())
    }

    /// Whether the campaign ends before this position.
    fn is_spent(&self, state: &State, position: u64) -> bool {
        self.has_enough_findings(state)
            || match self.campaign.budget {
                Budget::Programs(programs) => position >= self.campaign.shard.share(programs),
                Budget::Time(time) => self.elapsed() >= time,
            }
    }

    /// Shows progress and writes checkpoints until every thread has ended.
    fn supervise(&self, watch: &mut dyn FnMut(&Report)) {
        let mut last_saved = Instant::now();
        loop {
            let waited = self.ended.wait_timeout_while(self.lock(), TICK, |state| state.threads > 0);
            if waited.unwrap_or_else(PoisonError::into_inner).0.threads == 0 {
                return;
            }
            let report = self.snapshot();
            watch(&report);
            if last_saved.elapsed() >= CHECKPOINT_INTERVAL {
                if let Err(error) = self.save(&report) {
                    self.lock().error.get_or_insert(error);
                }
                last_saved = Instant::now();
            }
        }
    }

    fn work(&self) {
        while let Some(position) = self.take() {
            let trial = self.trial(self.campaign.shard.index(position));
            // Ctrl-C also reaches a target's child processes, whose deaths would pass for findings.
            if self.is_interrupted() {
                break;
            }
            let mut state = self.lock();
            if let Err(error) = self.finish(&mut state, position, trial) {
                state.error.get_or_insert(error);
            }
            self.moved.notify_all();
        }
        self.lock().threads -= 1;
        self.moved.notify_all();
        self.ended.notify_all();
    }

    /// The next position to try, unless the campaign is over.
    fn take(&self) -> Option<u64> {
        let mut state = self.lock();
        while !(self.is_interrupted() || state.error.is_some() || self.is_spent(&state, state.next)) {
            if state.next - state.counted() < WINDOW {
                state.next += 1;
                return Some(state.next - 1);
            }
            state = self.moved.wait(state).unwrap_or_else(PoisonError::into_inner);
        }
        None
    }

    fn trial(&self, index: u64) -> Trial {
        let seed = program_seed(self.campaign.seed, index);
        let mut trial = catch_panic(|| self.target.trial(seed)).unwrap_or_else(|message| {
            let program = format!("(* The trial of the program with seed {seed} did not end. *)");
            let Campaign { seed, .. } = self.campaign;
            let replay = format!("plumbline fuzz --seed {seed} --programs {} ", index.saturating_add(1));
            let finding = Finding::new("harness", &program, &message, &(replay + &self.target.settings()));
            let mut tally = Tally::one(true);
            tally.layer("harness").violations = 1;
            Trial { tally, finding: Some(finding) }
        });
        if let Some(finding) = &mut trial.finding {
            (finding.seed, finding.index, finding.file) = (self.campaign.seed, index, finding.file_name());
        }
        trial
    }

    /// Takes in a trial, and counts every trial whose turn has come.
    fn finish(&self, state: &mut State, position: u64, trial: Trial) -> Result<(), Error> {
        let save =
            |finding: &Finding| self.campaign.findings.as_deref().map_or(Ok(()), |to| finding.save(to));
        // A finding that must wait is saved now, lest a kill lose it, unless it may never be counted.
        if let Some(finding) = &trial.finding
            && position > state.counted()
            && self.campaign.max_findings.is_none()
            && !state.seen.contains(&finding.file)
        {
            save(finding)?;
        }
        state.waiting.insert(position, trial);
        while !self.has_enough_findings(state)
            && let Some(trial) = state.waiting.remove(&state.counted())
        {
            if let Some(finding) = trial.finding.filter(|finding| !state.seen.contains(&finding.file)) {
                save(&finding)?;
                state.seen.insert(finding.file.clone());
                state.report.violations.push(finding);
            }
            state.report.tally.merge(&trial.tally);
            state.report.parts[0].programs += 1;
        }
        Ok(())
    }
}
