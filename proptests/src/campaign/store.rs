//! The files of a campaign. Each appears whole or not at all, so that a kill damages none.

use std::ffi::OsString;
use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::{process, thread};

use super::{Error, Finding, Report, Shard};

/// Writes a file under another name and then renames it, making its folder if need be.
pub fn write_atomically(path: &Path, contents: &str) -> Result<(), Error> {
    replace(path, contents).map_err(|cause| Error::Write { path: path.to_owned(), cause })
}

fn replace(path: &Path, contents: &str) -> io::Result<()> {
    // A rename would replace a device or a link, such as /dev/stdout, instead of writing to it.
    if fs::symlink_metadata(path).is_ok_and(|metadata| !metadata.is_file()) {
        return fs::write(path, contents);
    }
    path.parent().map_or(Ok(()), fs::create_dir_all)?;
    let mut name = OsString::from(path);
    let thread = format!("{:?}", thread::current().id()).replace(|c: char| !c.is_ascii_digit(), "");
    name.push(format!(".{}-{thread}.partial", process::id()));
    let written = File::create(&name).and_then(|mut file| {
        file.write_all(contents.as_bytes())?;
        file.sync_data()
    });
    written.and_then(|()| fs::rename(&name, path)).inspect_err(|_| drop(fs::remove_file(&name)))
}

impl Finding {
    /// Writes the finding's file into a folder.
    pub fn save(&self, folder: &Path) -> Result<(), Error> {
        let finding = self.to_source();
        write_atomically(&folder.join(self.file_name()), &finding)
            .map_err(|cause| Error::Unsaved { cause: Box::new(cause), finding })
    }
}

impl Report {
    /// Where a shard keeps its report. Each has a name of its own, so shards can share a folder.
    pub fn path(folder: &Path, shard: Shard) -> PathBuf {
        match shard {
            Shard::WHOLE => folder.join("report.json"),
            _ => folder.join(format!("report-{}.json", shard.to_string().replace('/', "-of-"))),
        }
    }

    /// Reads the report at a path, if there is a file. Any other file there is an error, so that a
    /// caller who is about to write a report does not destroy it.
    pub fn existing(path: &Path) -> Result<Option<Self>, Error> {
        path.exists().then(|| Self::read(path)).transpose()
    }

    /// Writes the report to a file.
    pub fn save(&self, path: &Path) -> Result<(), Error> {
        write_atomically(path, &(self.to_json() + "\n"))
    }
}
