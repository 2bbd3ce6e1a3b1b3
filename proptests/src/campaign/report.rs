//! The report of a campaign. It is also the checkpoint that `--resume` reads, and what `merge` joins.

use std::collections::BTreeSet;
use std::io::ErrorKind;
use std::path::Path;

use plumbline_semantics::source::read_text;
use serde::{Deserialize, Serialize};

use super::{Error, Finding, Shard, Tally};
use crate::check::Layer;
use crate::{generate, laws};

const VERSION: u64 = 1;

/// Reports that name no generator come from the first.
fn first_generator() -> BTreeSet<u32> {
    [1].into()
}

/// What a campaign, or several merged, found.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Report {
    pub(super) version: u64,
    /// The versions of the generator that made its programs.
    #[serde(default = "first_generator")]
    pub(super) generators: BTreeSet<u32>,
    /// The [`super::Target::settings`] that the programs were made and checked with.
    pub settings: String,
    /// Which programs were tried.
    pub parts: Vec<Part>,
    /// Whether every part ran to the end of its budget, or of its limit on findings.
    pub finished: bool,
    /// The counts.
    #[serde(flatten)]
    pub tally: Tally,
    /// The wall-clock time, summed over the parts.
    pub seconds: f64,
    /// The findings without duplicates, in the order of the programs that gave them. A campaign
    /// that was stopped also has those that it was still shrinking.
    pub violations: Vec<Finding>,
    /// The findings of the laws, if the campaign is part of a validation.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub broken_laws: Vec<Finding>,
}

/// The first `programs` programs of one shard of one seed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Part {
    /// The campaign's seed.
    pub seed: u64,
    /// The shard.
    pub shard: Shard,
    /// How many of its programs were tried.
    pub programs: u64,
}

impl Report {
    /// The size of the largest report that [`Report::read`] accepts, in bytes.
    pub const SIZE_LIMIT: u64 = 64 << 20;

    pub(super) fn empty(settings: String, seed: u64, shard: Shard) -> Self {
        Self {
            version: VERSION,
            generators: [generate::VERSION].into(),
            settings,
            parts: vec![Part { seed, shard, programs: 0 }],
            finished: false,
            tally: Tally::default(),
            seconds: 0.0,
            violations: Vec::new(),
            broken_laws: Vec::new(),
        }
    }

    /// A report with nothing but this finding.
    #[doc(hidden)]
    pub fn of_broken_law(finding: Finding) -> Self {
        Self { finished: true, broken_laws: vec![finding], ..Self::empty(String::new(), 0, Shard::WHOLE) }
    }

    /// The broken laws, and then the violations.
    pub fn findings(&self) -> impl Iterator<Item = &Finding> {
        self.broken_laws.iter().chain(&self.violations)
    }

    pub(super) fn add_broken_laws(&mut self, findings: impl IntoIterator<Item = Finding>) {
        for finding in findings {
            let file = finding.file_name();
            if self.broken_laws.iter().all(|known| known.file != file) {
                self.broken_laws.push(Finding { file, ..finding });
            }
        }
    }

    /// The report to go on from. Another generator will not make the programs again that were being shrunk,
    /// so those are saved in `folder` as they are.
    pub(super) fn resumed(mut self, folder: Option<&Path>) -> Result<Self, Error> {
        if self.generators.insert(generate::VERSION) {
            for finding in self.violations.iter_mut().filter(|finding| finding.unshrunk.is_some()) {
                finding.unshrunk = None;
                finding.file = finding.file_name();
                folder.map_or(Ok(()), |folder| finding.save(folder))?;
            }
        }
        Ok(Self { finished: false, ..self })
    }

    /// Says so if some of its programs come from another generator than that of this release.
    #[doc(hidden)]
    pub fn generator_note(&self) -> Option<String> {
        let others = self.generators.iter().filter(|&&version| version != generate::VERSION);
        let others = others.map(u32::to_string).reduce(|all, next| format!("{all} and {next}"))?;
        Some(format!(
            "this release has version {} of the generator, and {} programs of the report come from version {others}: \
             their numbers now give other programs, but their findings still replay",
            generate::VERSION,
            if self.generators.contains(&generate::VERSION) { "some" } else { "the" },
        ))
    }

    /// One line of JSON.
    pub fn to_json(&self) -> String {
        serde_json::to_string(self).expect("a report's maps have strings for keys")
    }

    /// The inverse of [`Report::to_json`].
    pub fn from_json(json: &[u8]) -> Result<Self, Error> {
        #[derive(Deserialize)]
        struct Versioned {
            version: u64,
        }
        let malformed = |cause: String| Error::Malformed { what: "campaign report", cause };
        let json = json.strip_prefix("\u{feff}".as_bytes()).unwrap_or(json);
        let Versioned { version } = serde_json::from_slice(json).map_err(|e| malformed(e.to_string()))?;
        if version != VERSION {
            return Err(Error::Version { what: "campaign report", found: version.to_string() });
        }
        let mut report: Self = serde_json::from_slice(json).map_err(|e| malformed(e.to_string()))?;
        if !(0.0..1e12).contains(&report.seconds) {
            return Err(malformed("its time is out of range".to_owned()));
        }
        let findings = report.violations.iter_mut().chain(&mut report.broken_laws);
        findings.for_each(|finding| finding.file = finding.file_name());
        Ok(report)
    }

    /// Reads a report from a file.
    pub fn read(path: &Path) -> Result<Self, Error> {
        let report = match read_text(path, Self::SIZE_LIMIT as usize) {
            Ok(json) => Self::from_json(json.as_bytes()),
            Err(cause) if cause.kind() == ErrorKind::InvalidData => {
                Err(Error::Malformed { what: "campaign report", cause: cause.to_string() })
            }
            Err(cause) => return Err(Error::Read { path: path.to_owned(), cause }),
        };
        report.map_err(|cause| Error::In { path: path.to_owned(), cause: Box::new(cause) })
    }

    /// Joins the reports of two campaigns with the same settings and no program in common. Merging all
    /// the shards of a campaign, in any order, gives the report of one unsharded run, but for the time.
    /// A report of `--layer all` goes with one from when that stood for fewer layers, and takes its settings.
    pub fn merge(mut self, mut other: Self) -> Result<Self, Error> {
        if self.settings != other.settings {
            (self.settings, other.settings) = (Self::basic(&self.settings), Self::basic(&other.settings));
        }
        if with_first_all(&self.settings).as_ref() == Some(&other.settings) {
            self.settings.clone_from(&other.settings);
        }
        if self.settings != other.settings && with_first_all(&other.settings).as_ref() != Some(&self.settings)
        {
            return Err(Error::Mismatch { expected: self.settings, found: other.settings });
        }
        for part in &other.parts {
            let overlaps = |ours: &&Part| {
                ours.seed == part.seed
                    && (ours.shard == part.shard || ours.shard.count() != part.shard.count())
            };
            if let Some(ours) = self.parts.iter().find(overlaps) {
                return Err(Error::Overlap { seed: part.seed, first: ours.shard, second: part.shard });
            }
        }
        self.generators.extend(other.generators);
        self.parts.extend(other.parts);
        self.parts.sort();
        self.parts = self.parts.chunk_by(|a, b| a.seed == b.seed).flat_map(joined).collect();
        self.finished &= other.finished;
        self.tally.merge(&other.tally);
        self.seconds += other.seconds;
        self.add_broken_laws(other.broken_laws);
        self.violations.extend(other.violations);
        self.violations.sort_by_key(|finding| (finding.seed, finding.index));
        let mut seen = BTreeSet::new();
        self.violations.retain(|finding| seen.insert(finding.file_name()));
        Ok(self)
    }

    /// The settings that the same flags gave when `--features no-NAME` left none of the extended features.
    #[doc(hidden)]
    pub fn basic(settings: &str) -> String {
        settings.replacen(
            &format!(",{} --extended {}", generate::Features::EXTENDED, generate::Settings::EXTENDED),
            "",
            1,
        )
    }

    /// Why the campaign does not pass even without a finding.
    #[doc(hidden)]
    pub fn doubts(&self) -> Vec<String> {
        let unfinished = (!self.finished).then_some("the campaign did not run to its end");
        // A stored report may count programs as conclusive on which nothing was checked.
        let counts_facts = self.tally.layers.keys().any(|name| name.parse::<Layer>().is_ok());
        let is_empty = self.tally.conclusive == 0 || counts_facts && self.tally.facts == 0;
        let is_of_laws = self.tally.programs == 0 && self.tally.layers.contains_key(laws::LAYER);
        let empty = (is_empty && !is_of_laws && self.findings().next().is_none())
            .then_some("no program was conclusive");
        unfinished.into_iter().chain(empty).map(str::to_owned).collect()
    }

    /// For each seed that lacks some of its shards: the seed, the shards here, and the shards in all.
    pub fn missing_shards(&self) -> impl Iterator<Item = (u64, usize, u32)> {
        let seeds = self.parts.chunk_by(|a, b| a.seed == b.seed);
        let counts = seeds.map(|parts| (parts[0].seed, parts.len(), parts[0].shard.count()));
        counts.filter(|&(_, here, all)| here < all as usize)
    }
}

/// If these are settings of `--layer all`, those that the first release gave for the same flags.
fn with_first_all(settings: &str) -> Option<String> {
    let names = |layers: &[Layer]| Vec::from_iter(layers.iter().map(|layer| layer.name())).join(",");
    let (layers, all) = (settings.strip_prefix("--layer ")?.split(' ').next()?, names(Layer::ALL));
    let is_all =
        layers == all || settings.contains(" --untyped") && layers == all.replace(",correlations", "");
    is_all.then(|| settings.replacen(layers, &names(Layer::FIRST_ALL), 1))
}

/// The parts of one seed as a single part, if together they are the first programs of the campaign.
fn joined(parts: &[Part]) -> Vec<Part> {
    let programs = parts.iter().fold(0_u64, |sum, part| sum.saturating_add(part.programs));
    let all_here = parts.len() == parts[0].shard.count() as usize;
    if all_here && parts.iter().all(|part| part.programs == part.shard.share(programs)) {
        vec![Part { seed: parts[0].seed, shard: Shard::WHOLE, programs }]
    } else {
        parts.to_vec()
    }
}
