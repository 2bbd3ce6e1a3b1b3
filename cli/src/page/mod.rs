//! The pages of `plumbline report`.
//!
//! Rust writes no markup around users' text. A page is a fixed frame, its data as JSON, and the
//! scripts in `web/`, which put that data into text nodes.

mod campaign;
mod places;
mod program;
mod values;

use std::fs::File;
use std::io::Read;
use std::path::Path;

pub use campaign::campaign;
use plumbline_proptests::campaign::write_atomically;
pub use program::program;
use serde_json::{Value, json};

use crate::destination;
use crate::diagnostic::Error;
use crate::status::Status;

const FRAME: &str = include_str!("web/frame.html");
/// How the frame starts, and so every page.
const OPENING: &str = "<!doctype html>\n<!-- Written by plumbline report. -->";

/// A page that is ready to be written.
pub struct Page {
    /// How the check or the campaign ended.
    pub status: Status,
    /// What the page leaves out, and what else its reader must know.
    pub notes: Vec<String>,
    file: String,
    script: &'static str,
    content: Value,
}

impl Page {
    /// The status in a word.
    pub fn result(&self) -> &'static str {
        match self.status {
            Status::Holds => "sound",
            Status::Refuted => "violation",
            Status::Inconclusive | Status::BadInput => "inconclusive",
        }
    }

    /// Writes the page, whole or not at all.
    pub fn save(&self, path: &Path) -> Result<(), Error> {
        let data = json!({
            "version": env!("CARGO_PKG_VERSION"),
            "file": self.file,
            "result": self.result(),
            "notes": self.notes,
            "content": self.content,
        });
        // Only `<` can end a script element or open a comment in it. The data goes in last, so that
        // nothing in it is taken for a slot.
        let html = FRAME
            .replace("/* style */", include_str!("web/page.css"))
            .replace("/* script */", &[include_str!("web/frame.js"), self.script].concat())
            .replace("\"data slot\"", &data.to_string().replace('<', "\\u003c"));
        Ok(write_atomically(path, &html)?)
    }
}

/// Refuses a file with anything but a page in it.
pub fn check_destination(path: &Path) -> Result<(), Error> {
    let refusal = |cause: &str| destination::refusal(path, cause);
    let mut start = Vec::new();
    if path.is_file() {
        let read =
            File::open(path).and_then(|file| file.take(2 * OPENING.len() as u64).read_to_end(&mut start));
        read.map_err(|cause| refusal(&cause.to_string()))?;
    }
    start.retain(|&byte| byte != b'\r');
    if start.is_empty() || start.starts_with(OPENING.as_bytes()) {
        Ok(())
    } else {
        Err(refusal("it would replace a file that is not a page of `plumbline report`"))
    }
}

/// Cuts a text to about `bytes`, with a mark at its end, and says whether it did.
fn shorten(text: &mut String, bytes: usize) -> bool {
    let is_long = text.len() > bytes;
    if is_long {
        text.truncate(text.floor_char_boundary(bytes));
        text.push_str(" … (cut)");
    }
    is_long
}
