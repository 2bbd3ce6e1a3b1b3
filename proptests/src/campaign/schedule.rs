//! Runs trials on several threads and counts them in order.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};
use std::thread;
use std::time::{Duration, Instant};

use plumbline_semantics::resources::large_thread;

use super::{
    Budget, Campaign, Checkpoint, Error, Finding, Progress, Report, Tally, Target, Trial, program_seed,
};
use crate::check::catch_panic;

/// How far the threads may run ahead of a slow trial. It bounds the results that wait in memory.
const WINDOW: u64 = 2048;
const TICK: Duration = Duration::from_millis(100);
/// How long after its end a campaign that may leave trials behind still waits for them.
const GRACE: Duration = Duration::from_millis(400);
const CHECKPOINT_INTERVAL: Duration = Duration::from_secs(1);

struct Schedule<'a> {
    campaign: &'a Campaign,
    target: &'a dyn Target,
    /// How many programs the target has, if they come to an end.
    programs: Option<u64>,
    started: Instant,
    /// The time that the campaign had spent before it was resumed.
    earlier: Duration,
    state: Mutex<State>,
    checkpoint: Option<Mutex<Checkpoint>>,
    /// The report is final, and what a trial still finds is dropped.
    is_closed: AtomicBool,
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
    /// The violation of each program that is not counted yet, by its number, as small as it has got.
    /// It has a file of its own until the shrunk one is saved.
    unshrunk: BTreeMap<u64, Finding>,
    threads: usize,
    error: Option<Error>,
}

impl State {
    fn counted(&self) -> u64 {
        self.report.parts[0].programs
    }
}

/// Takes the result of a campaign whose trials overrun its end, without waiting for them.
pub(super) type Leave<'a> = &'a dyn Fn(Result<Report, Error>);

/// Carries on from `report`, which has exactly one part.
pub(super) fn run(
    campaign: &Campaign,
    target: &dyn Target,
    mut report: Report,
    checkpoint: Option<Checkpoint>,
    watch: &mut dyn FnMut(&Report),
    leave: Option<Leave<'_>>,
) -> Result<Report, Error> {
    let unshrunk = report.violations.extract_if(.., |finding| finding.unshrunk.is_some());
    let unshrunk = unshrunk.map(|finding| (finding.index, finding)).collect();
    let schedule = Schedule {
        campaign,
        target,
        programs: target.programs(),
        started: Instant::now(),
        earlier: Duration::from_secs_f64(report.seconds),
        state: Mutex::new(State {
            next: report.parts[0].programs,
            waiting: BTreeMap::new(),
            seen: report.violations.iter().map(Finding::file_name).collect(),
            unshrunk,
            threads: 0,
            error: None,
            report,
        }),
        checkpoint: checkpoint.map(Mutex::new),
        is_closed: AtomicBool::new(false),
        ended: Condvar::new(),
        moved: Condvar::new(),
    };
    schedule.save(&schedule.with_unshrunk())?;
    thread::scope(|scope| {
        let mut state = schedule.lock();
        for _ in 0..campaign.jobs.get() {
            match large_thread().spawn_scoped(scope, || schedule.work()) {
                Ok(_) => state.threads += 1,
                Err(cause) if state.threads == 0 => state.error = Some(Error::Thread(cause)),
                // Under a cap on memory, fewer threads give the same report.
                Err(_) => break,
            }
        }
        drop(state);
        schedule.supervise(watch, leave.is_some());
        let is_overrun = schedule.lock().threads > 0;
        if let Some(leave) = leave.filter(|_| is_overrun) {
            leave(schedule.close(watch));
        }
    });
    schedule.close(watch)
}

impl Schedule<'_> {
    fn close(&self, watch: &mut dyn FnMut(&Report)) -> Result<Report, Error> {
        let was_closed = self.is_closed.swap(true, Ordering::SeqCst);
        let mut state = self.lock();
        if self.has_enough_findings(&state) {
            // These lie past the end of the campaign, where one thread would not have got.
            std::mem::take(&mut state.unshrunk).values().for_each(|finding| self.remove(finding));
        }
        drop(state);
        let mut report = self.with_unshrunk();
        report.finished = self.is_spent(&self.lock(), report.parts[0].programs);
        let saved = if was_closed { Ok(()) } else { self.save(&report) };
        watch(&report);
        self.lock().error.take().map_or(saved, Err)?;
        Ok(report)
    }

    fn lock(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn elapsed(&self) -> Duration {
        self.earlier + self.started.elapsed()
    }

    fn snapshot(&self) -> Report {
        Report { seconds: self.elapsed().as_secs_f64(), ..self.lock().report.clone() }
    }

    /// The report, as it stands if the campaign gets no further.
    fn with_unshrunk(&self) -> Report {
        let state = self.lock();
        let mut report = Report { seconds: self.elapsed().as_secs_f64(), ..state.report.clone() };
        report.violations.extend(state.unshrunk.values().cloned());
        report
    }

    fn save(&self, report: &Report) -> Result<(), Error> {
        let Some(checkpoint) = &self.checkpoint else { return Ok(()) };
        checkpoint.lock().unwrap_or_else(PoisonError::into_inner).save(report)
    }

    fn remove(&self, finding: &Finding) {
        if let Some(folder) = &self.campaign.findings {
            let _ = fs::remove_file(folder.join(finding.file_name()));
        }
    }

    /// An error ends the campaign.
    fn expect(&self, result: Result<(), Error>) {
        if let Err(error) = result {
            self.lock().error.get_or_insert(error);
        }
    }

    fn is_interrupted(&self) -> bool {
        self.campaign.interrupt.load(Ordering::SeqCst) || self.is_closed.load(Ordering::SeqCst)
    }

    fn has_enough_findings(&self, state: &State) -> bool {
        self.campaign.max_findings.is_some_and(|limit| state.report.violations.len() >= limit.get())
    }

    /// Whether the campaign ends before this position.
    fn is_spent(&self, state: &State, position: u64) -> bool {
        self.has_enough_findings(state)
            || self.programs.is_some_and(|programs| position >= self.campaign.shard.share(programs))
            || match self.campaign.budget {
                Budget::Programs(programs) => position >= self.campaign.shard.share(programs),
                Budget::Time(time) => self.elapsed() >= time,
            }
    }

    /// Shows progress and writes checkpoints until every thread has ended, or may be left behind.
    fn supervise(&self, watch: &mut dyn FnMut(&Report), may_leave: bool) {
        let (mut last_saved, mut over) = (Instant::now(), None);
        loop {
            let waited = self.ended.wait_timeout_while(self.lock(), TICK, |state| state.threads > 0);
            if waited.unwrap_or_else(PoisonError::into_inner).0.threads == 0 {
                return;
            }
            let is_late = matches!(self.campaign.budget, Budget::Time(time) if self.elapsed() >= time);
            if may_leave
                && (is_late || self.is_interrupted())
                && over.get_or_insert_with(Instant::now).elapsed() >= GRACE
            {
                return;
            }
            watch(&self.snapshot());
            if last_saved.elapsed() >= CHECKPOINT_INTERVAL {
                self.expect(self.save(&self.with_unshrunk()));
                last_saved = Instant::now();
            }
        }
    }

    fn work(&self) {
        while let Some(position) = self.take() {
            let trial = self.trial(self.campaign.shard.index(position));
            // The trial was cut short, and so were its child processes, whose deaths would pass for findings.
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

    /// Saves a violation that is being shrunk, over its earlier form.
    fn keep_unshrunk(&self, index: u64, mut finding: Finding) {
        if self.is_interrupted() {
            return;
        }
        let mut state = self.lock();
        let earlier = state.unshrunk.get(&index).filter(|earlier| earlier.layer == finding.layer);
        let name = earlier.and_then(|earlier| earlier.unshrunk.clone());
        finding.unshrunk = name.or_else(|| Some(format!("{}_{index}", finding.hash())));
        self.stamp(&mut finding, index);
        state.unshrunk.insert(index, finding.clone());
        drop(state);
        self.expect(self.campaign.findings.as_deref().map_or(Ok(()), |folder| finding.save(folder)));
    }

    fn stamp(&self, finding: &mut Finding, index: u64) {
        (finding.seed, finding.index, finding.file) = (self.campaign.seed, index, finding.file_name());
    }

    fn trial(&self, index: u64) -> Trial {
        let seed = program_seed(self.campaign.seed, index);
        let keep_inconclusive = |mut program: Finding| {
            program.details.push(("program".to_owned(), format!("{index} of seed {}", self.campaign.seed)));
            let folder = self.campaign.inconclusive.as_deref().filter(|_| !self.is_interrupted());
            self.expect(folder.map_or(Ok(()), |folder| program.save(folder)));
        };
        let progress = Progress {
            found: &|finding| self.keep_unshrunk(index, finding),
            inconclusive: self.campaign.inconclusive.is_some().then_some(&keep_inconclusive),
            is_over: &|| self.is_interrupted() || self.has_enough_findings(&self.lock()),
            index: Some(index),
        };
        // A violation stands, also after a panic while shrinking, or if a resumed trial does not show it again.
        let found =
            || self.lock().unshrunk.get(&index).map(|found| Finding { unshrunk: None, ..found.clone() });
        let mut trial = catch_panic(|| self.target.watched_trial(seed, progress)).unwrap_or_else(|message| {
            let program = format!("(* The trial of the program with seed {seed} did not end. *)");
            let Campaign { seed, .. } = self.campaign;
            let replay = format!("plumbline fuzz --seed {seed} --programs {} ", index.saturating_add(1));
            let finding = Finding::new("harness", &program, &message, &(replay + &self.target.settings()));
            let mut tally = Tally::one(true);
            tally.layer("harness").violations = 1;
            Trial { tally, finding: found().or(Some(finding)) }
        });
        trial.finding = trial.finding.or_else(found);
        if let Some(finding) = &mut trial.finding {
            self.stamp(finding, index);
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
            && !state.unshrunk.contains_key(&finding.index)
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
            if let Some(unshrunk) = state.unshrunk.remove(&self.campaign.shard.index(state.counted())) {
                self.remove(&unshrunk);
            }
            state.report.tally.merge(&trial.tally);
            state.report.parts[0].programs += 1;
        }
        Ok(())
    }
}
