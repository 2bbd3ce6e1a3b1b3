//! A report depends on the seed and the settings, and not on threads, shards or restarts.

use std::collections::BTreeSet;
use std::fs;
use std::num::NonZeroUsize;
use std::path::Path;
use std::sync::Mutex;
use std::sync::atomic::{AtomicU64, Ordering};
use std::thread::sleep;
use std::time::Duration;

use plumbline_proptests::campaign::{Budget, Campaign, Error, Report, Shard, Target, Trial, program_seed};
use tempfile::tempdir;

use crate::{Arithmetic, files, timeless};

const SEED: u64 = 5;

/// [`Arithmetic`], with something done before each trial.
struct After<F>(F);

impl<F: Fn(u64) + Sync> Target for After<F> {
    fn settings(&self) -> String {
        Arithmetic.settings()
    }

    fn trial(&self, seed: u64) -> Trial {
        self.0(seed);
        Arithmetic.trial(seed)
    }
}

fn plan(programs: u64, jobs: usize) -> Campaign {
    let mut campaign = Campaign::new(SEED, Budget::Programs(programs));
    campaign.jobs = NonZeroUsize::new(jobs).unwrap();
    campaign
}

fn expected(programs: u64) -> Report {
    timeless(plan(programs, 1).run(&Arithmetic).unwrap())
}

fn shard(programs: u64, number: u32, count: u32) -> Report {
    let mut campaign = plan(programs, 1);
    campaign.shard = Shard::new(number, count).unwrap();
    campaign.run(&Arithmetic).unwrap()
}

fn resuming(programs: u64, folder: &Path) -> Campaign {
    let mut campaign = plan(programs, 2);
    (campaign.checkpoint, campaign.resume) = (Some(folder.join("report.json")), true);
    campaign
}

#[test]
fn the_counts_are_those_of_the_trials() {
    let report = expected(500);
    let seeds: Vec<_> = (0..500).map(|index| program_seed(SEED, index)).collect();
    let with = |rest| seeds.iter().filter(|&seed| seed % 16 == rest).count() as u64;
    assert_eq!((report.tally.programs, report.tally.conclusive), (500, 500 - with(1)));
    assert_eq!(report.tally.facts, seeds.iter().map(|seed| seed % 1000).sum::<u64>());
    assert_eq!(report.tally.layers["types"].violations, with(0));
    assert_eq!(report.tally.constructs.unreached().collect::<Vec<_>>(), ["for"]);
    assert_eq!(report.violations.len(), 7);
    assert!(report.finished);
}

#[test]
fn threads_change_neither_the_report_nor_the_files() {
    let uneven = After(|seed: u64| sleep(Duration::from_micros(seed % 5 * 200)));
    let [one, five] = [1, 5].map(|jobs| {
        let (folder, mut campaign) = (tempdir().unwrap(), plan(300, jobs));
        campaign.findings = Some(folder.path().to_owned());
        (timeless(campaign.run(&uneven).unwrap()), files(folder.path()))
    });
    assert_eq!(one, five);
    assert_eq!(one.1.len(), one.0.violations.len());
}

#[test]
fn a_limit_on_findings_ends_at_the_same_program_on_any_threads() {
    let [one, five] = [1, 5].map(|jobs| {
        let (folder, mut campaign) = (tempdir().unwrap(), plan(u64::MAX, jobs));
        (campaign.findings, campaign.max_findings) = (Some(folder.path().to_owned()), NonZeroUsize::new(2));
        let slow_findings =
            After(|seed: u64| sleep(Duration::from_millis(if seed.is_multiple_of(16) { 9 } else { 0 })));
        (timeless(campaign.run(&slow_findings).unwrap()), files(folder.path()))
    });
    assert_eq!(one, five);
    assert_eq!((one.1.len(), one.0.tally.programs), (2, one.0.violations[1].index + 1));
}

#[test]
fn shards_try_each_program_once() {
    for (programs, count) in [(0, 3), (2, 5), (10, 1), (101, 4)] {
        let seeds = Mutex::new(Vec::new());
        for number in 1..=count {
            let mut campaign = plan(programs, 1);
            campaign.shard = Shard::new(number, count).unwrap();
            campaign.run(&After(|seed| seeds.lock().unwrap().push(seed))).unwrap();
        }
        let seeds = seeds.into_inner().unwrap();
        assert_eq!(seeds.len() as u64, programs);
        assert_eq!(
            BTreeSet::from_iter(seeds),
            (0..programs).map(|index| program_seed(SEED, index)).collect()
        );
    }
    for text in ["0/4", "5/4", "1/0", "1", "a/b", "-1/2"] {
        assert!(text.parse::<Shard>().is_err(), "{text}");
    }
}

#[test]
fn merged_shards_equal_the_unsharded_run_in_any_order() {
    for order in [[1, 2, 3, 4], [3, 1, 4, 2]] {
        let merged = order.map(|number| shard(403, number, 4)).into_iter().reduce(|a, b| a.merge(b).unwrap());
        assert_eq!(timeless(merged.unwrap()), expected(403));
    }
}

#[test]
fn merging_notices_overlaps_gaps_and_other_settings() {
    assert!(matches!(shard(9, 1, 4).merge(shard(9, 1, 4)), Err(Error::Overlap { .. })));
    assert!(matches!(shard(9, 1, 4).merge(shard(9, 1, 2)), Err(Error::Overlap { .. })));
    let mut other = shard(9, 2, 4);
    assert_eq!(Vec::from_iter(shard(9, 1, 4).merge(other.clone()).unwrap().missing_shards()), [(SEED, 2, 4)]);
    other.settings = "--layer stable".to_owned();
    assert!(matches!(shard(9, 1, 4).merge(other), Err(Error::Mismatch { .. })));
    let other_seed = Campaign::new(SEED + 1, Budget::Programs(9)).run(&Arithmetic).unwrap();
    assert_eq!(expected(9).merge(other_seed).unwrap().tally.programs, 18);
}

#[test]
fn an_interrupted_campaign_resumes_to_the_same_report() {
    let folder = tempdir().unwrap();
    let first = resuming(400, folder.path());
    let last = program_seed(SEED, 150);
    let stopped =
        first.run(&After(|seed| _ = first.interrupt.fetch_or(seed == last, Ordering::SeqCst))).unwrap();
    assert!(!stopped.finished && stopped.tally.programs <= 150);

    let trials = AtomicU64::new(0);
    let resumed = resuming(400, folder.path()).run(&After(|_| _ = trials.fetch_add(1, Ordering::SeqCst)));
    assert_eq!(timeless(resumed.unwrap()), expected(400));
    assert_eq!(trials.into_inner(), 400 - stopped.tally.programs);
}

#[test]
fn only_the_same_campaign_is_resumed_and_no_other_file_is_overwritten() {
    let folder = tempdir().unwrap();
    let mut campaign = resuming(10, folder.path());
    campaign.run(&Arithmetic).unwrap();
    campaign.seed += 1;
    assert!(matches!(campaign.run(&Arithmetic), Err(Error::Mismatch { .. })));

    campaign.resume = false;
    fs::write(folder.path().join("report.json"), "my notes").unwrap();
    assert!(campaign.run(&Arithmetic).is_err());
    assert_eq!(files(folder.path())["report.json"], "my notes");
}

#[test]
fn a_stalled_trial_holds_back_no_finding_and_bounds_the_others() {
    let (folder, mut campaign) = (tempdir().unwrap(), plan(10_000, 2));
    campaign.findings = Some(folder.path().to_owned());
    let (trials, during_stall) = (AtomicU64::new(0), Mutex::new((0, 0)));
    let stall = After(|seed| {
        trials.fetch_add(1, Ordering::SeqCst);
        if seed == program_seed(SEED, 0) {
            let mut before = 0;
            while before < 1000 || before != trials.load(Ordering::SeqCst) {
                before = trials.load(Ordering::SeqCst);
                sleep(Duration::from_millis(200));
            }
            let saved = fs::read_dir(folder.path()).map_or(0, Iterator::count);
            *during_stall.lock().unwrap() = (before, saved);
        }
    });
    assert_eq!(campaign.run(&stall).unwrap().tally.programs, 10_000);
    let (ahead, saved) = during_stall.into_inner().unwrap();
    assert!(ahead < 5000 && saved >= 7, "{ahead} trials, {saved} files");
}

#[test]
fn a_timed_campaign_is_a_prefix_of_a_longer_one() {
    let mut campaign = plan(0, 3);
    campaign.budget = Budget::Time(Duration::from_millis(50));
    let report = campaign.run(&After(|_| sleep(Duration::from_millis(1)))).unwrap();
    assert_eq!(timeless(report.clone()), expected(report.tally.programs));
}

#[test]
fn a_panic_in_a_trial_is_a_finding() {
    let report = plan(5, 2).run(&After(|seed| assert!(seed != program_seed(SEED, 3), "oops"))).unwrap();
    let finding = report.violations.iter().find(|finding| finding.layer == "harness").unwrap();
    assert_eq!((finding.index, finding.message.as_str(), report.tally.programs), (3, "panic: oops", 5));
}

#[test]
fn a_finding_that_cannot_be_saved_is_in_the_error() {
    let (folder, mut campaign) = (tempdir().unwrap(), plan(200, 2));
    fs::write(folder.path().join("file"), "").unwrap();
    campaign.findings = Some(folder.path().join("file"));
    assert!(campaign.run(&Arithmetic).unwrap_err().to_string().contains("let main x = x + "));
}

/// Its third program never ends.
struct Stuck;

impl Target for Stuck {
    fn settings(&self) -> String {
        Arithmetic.settings()
    }

    fn trial(&self, seed: u64) -> Trial {
        while seed == program_seed(0, 2) {
            std::thread::park();
        }
        Arithmetic.trial(seed)
    }
}

#[test]
fn a_program_that_does_not_end_is_left_behind_and_not_counted() {
    let campaign = Campaign::new(0, Budget::Programs(9));
    let stop = |report: &Report| campaign.interrupt.store(report.tally.programs == 2, Ordering::SeqCst);
    let (report, is_left) = campaign.run_and_leave(Stuck, &mut |report| stop(report)).unwrap();
    assert_eq!((report.tally.programs, report.finished, is_left), (2, false, true));

    let timed = Campaign::new(0, Budget::Time(Duration::from_millis(50)));
    let (report, _) = timed.run_and_leave(Stuck, &mut |_| ()).unwrap();
    assert!(report.finished && report.tally.programs <= 2);
}
