//! Imports run one way. So the certificate checker uses nothing of inference but its vocabulary, and the
//! definition nothing at all.

use std::fs;
use std::path::Path;

/// A part of the crate may import only those before it.
const PARTS: &str = "definition child mentions names domain refinement::vocabulary certificate
    stimuli flows relations::pointwise relations::correlations refinement::engine refinement::rules refinement::layers
    certificate::extraction liquid verify";

fn rank(path: &str) -> Option<usize> {
    let holds = |part: &&str| format!("{path}::").starts_with(&format!("{part}::"));
    PARTS.split_whitespace().enumerate().filter(|(_, part)| holds(part)).map(|(rank, _)| rank).last()
}

/// The paths in a module's code that lead upwards, or from `crate` to no known part.
fn upward_paths<'a>(module: &str, text: &'a str) -> Vec<&'a str> {
    let code = text.lines().filter_map(|line| line.split("//").next());
    let words = code.flat_map(|line| line.split(|c: char| !c.is_alphanumeric() && !"_:".contains(c)));
    let leads_up = |path: &&str| match path.strip_prefix("crate::") {
        Some(path) => rank(path).is_none_or(|used| Some(used) > rank(module)),
        None => {
            let outer = module.rsplitn(1 + path.matches("super::").count(), "::").last().unwrap();
            path.starts_with("super::")
                && rank(&format!("{outer}::{}", path.replace("super::", ""))) > rank(module)
        }
    };
    words.filter(leads_up).collect()
}

fn check(folder: &Path, within: &str) {
    for path in fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()) {
        let module = format!("{within}{}", path.file_stem().unwrap().display());
        if path.is_dir() {
            check(&path, &format!("{module}::"));
        } else {
            let text = fs::read_to_string(&path).unwrap();
            let upward = upward_paths(module.trim_end_matches("::mod"), &text);
            assert!(upward.is_empty(), "{} imports {upward:?}", path.display());
        }
    }
}

#[test]
fn no_import_leads_upwards() {
    check(&Path::new(env!("CARGO_MANIFEST_DIR")).join("src"), "");
}

#[test]
fn an_upward_import_is_noticed() {
    let text = "use crate::domain::Dim; use super::engine::State; use crate::layers; // crate::verify";
    assert_eq!(upward_paths("refinement::vocabulary", text), ["super::engine::State", "crate::layers"]);
}
