//! The file in which a campaign keeps its report. It replaces no other campaign's.
//!
//! The campaign that started last has the file, say `report.json`, and the reports that it found there
//! move to `report.1.json`, `report.2.json` and so on. A campaign knows its report by the contents,
//! so one that is still running follows it.

use std::ffi::OsString;
use std::fs::{self, File};
use std::path::{Path, PathBuf};

use super::{Error, Report, write_atomically};

pub(super) struct Checkpoint {
    path: PathBuf,
    /// The contents of this campaign's file, once it has one.
    written: Option<Vec<u8>>,
}

impl Checkpoint {
    /// Takes over the report at `path` or beside it that `is_ours`, and gives it too.
    pub fn open(path: &Path, is_ours: impl Fn(&Report) -> bool) -> Result<(Self, Option<Report>), Error> {
        let _lock = lock(path);
        let mut reports =
            Vec::from_iter(Report::existing(path)?.filter(&is_ours).map(|it| (path.to_owned(), it)));
        if reports.is_empty() {
            let kept = Report::kept_beside(path).into_iter();
            reports.extend(
                kept.filter_map(|path| Report::read(&path).ok().filter(&is_ours).map(|it| (path, it))),
            );
        }
        let (file, report) = reports.pop().unzip();
        Ok((Self { path: path.to_owned(), written: file.and_then(|file| fs::read(file).ok()) }, report))
    }

    pub fn save(&mut self, report: &Report) -> Result<(), Error> {
        let path = &self.path;
        let _lock = lock(path);
        let file = match &self.written {
            Some(written) => {
                let is_ours = |file: &PathBuf| fs::read(file).is_ok_and(|contents| contents == *written);
                let ours = Some(path.clone())
                    .filter(is_ours)
                    .or_else(|| Report::kept_beside(path).into_iter().find(is_ours));
                ours.unwrap_or_else(|| if path.exists() { unused(path) } else { path.clone() })
            }
            None => {
                if path.is_file() {
                    let kept = unused(path);
                    fs::rename(path, &kept).map_err(|cause| Error::Write { path: kept, cause })?;
                }
                path.clone()
            }
        };
        let json = report.to_json() + "\n";
        write_atomically(&file, &json)?;
        self.written = Some(json.into_bytes());
        Ok(())
    }
}

impl Report {
    /// Writes the report to a file, and keeps any other report that is there beside it.
    #[doc(hidden)]
    pub fn save_beside(&self, path: &Path) -> Result<(), Error> {
        let json = self.to_json();
        Checkpoint::open(path, |earlier| earlier.to_json() == json)?.0.save(self)
    }

    /// The reports that were moved aside from this path, the oldest first.
    #[doc(hidden)]
    pub fn kept_beside(path: &Path) -> Vec<PathBuf> {
        let entries = fs::read_dir(folder(path)).into_iter().flatten().flatten();
        let mut kept: Vec<_> = entries
            .filter_map(|entry| {
                let number = kept_number(&entry.path())?;
                Some((number, numbered(path, number)))
                    .filter(|(_, kept)| kept.file_name() == Some(&entry.file_name()))
            })
            .collect();
        kept.sort();
        kept.into_iter().map(|(_, path)| path).collect()
    }
}

/// The 2 of `report.2.json`.
fn kept_number(path: &Path) -> Option<u32> {
    Path::new(path.file_stem()?).extension()?.to_str()?.parse().ok()
}

fn numbered(path: &Path, number: u32) -> PathBuf {
    let mut extension = OsString::from(format!("{number}."));
    extension.push(path.extension().unwrap_or("json".as_ref()));
    path.with_extension(extension)
}

fn unused(path: &Path) -> PathBuf {
    let last = Report::kept_beside(path).last().and_then(|last| kept_number(last));
    numbered(path, last.map_or(1, |last| last.wrapping_add(1)))
}

fn folder(path: &Path) -> &Path {
    path.parent().filter(|parent| !parent.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

/// Keeps other campaigns out of the folder, where the system can lock one.
fn lock(path: &Path) -> Option<File> {
    fs::create_dir_all(folder(path)).ok()?;
    File::open(folder(path)).ok().filter(|folder| folder.lock().is_ok())
}
