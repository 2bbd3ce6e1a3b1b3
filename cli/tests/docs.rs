//! Keeps the manual true: runs its `console` blocks, compares its code with the source, and follows
//! the links of the paper map.
//!
//! In a block, a line that starts with `$ ` is a shell command, continued after a final `\`. It runs in
//! the repository's root. The lines up to the next command are its output, in which `[..]` matches any
//! text in a line and `...` any lines. A line `[exit status N]` gives its status, which is otherwise 0.

use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::{env, fs};

use snapbox::{Assert, Data};

fn root() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR")).parent().unwrap()
}

fn pages_below(folder: &Path) -> Vec<PathBuf> {
    let mut paths: Vec<_> = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()).collect();
    paths.sort();
    let pages =
        paths.into_iter().flat_map(|path| if path.is_dir() { pages_below(&path) } else { vec![path] });
    pages.filter(|path| path.extension().is_some_and(|extension| extension == "md")).collect()
}

#[derive(Debug, Default, PartialEq)]
struct Example {
    line: usize,
    command: String,
    status: i32,
    output: String,
}

fn examples(page: &str) -> Vec<Example> {
    let mut examples: Vec<Example> = Vec::new();
    // The indentation of the open block, and the number of examples before it.
    let mut block = None;
    for (line, text) in (1..).zip(page.lines()) {
        let Some((indent, before)) = block else {
            block = (text.trim() == "```console").then(|| (text.find('`').unwrap(), examples.len()));
            continue;
        };
        let text = text.get(indent..).unwrap_or_default();
        if text.trim_end() == "```" {
            block = None;
        } else if let Some(command) = text.strip_prefix("$ ") {
            examples.push(Example { line, command: command.to_owned(), ..Example::default() });
        } else {
            let example = examples[before..].last_mut().expect("a console block starts with a command");
            let status = text.strip_prefix("[exit status ").and_then(|rest| rest.strip_suffix(']'));
            match status.and_then(|status| status.parse().ok()) {
                _ if example.command.ends_with('\\') => example.command += &format!("\n{text}"),
                Some(status) => example.status = status,
                _ => example.output += &format!("{text}\n"),
            }
        }
    }
    examples
}

fn try_example(example: &Example) -> Result<(), String> {
    let binaries = Path::new(env!("CARGO_BIN_EXE_plumbline")).parent().unwrap().to_owned();
    let path = env::var_os("PATH").unwrap_or_default();
    let ran = Command::new("sh")
        .args(["-c", &format!("exec 2>&1\n{}", example.command)])
        .env("PATH", env::join_paths([binaries].into_iter().chain(env::split_paths(&path))).unwrap())
        .current_dir(root())
        .stdin(Stdio::null())
        .output()
        .unwrap();
    let output = String::from_utf8_lossy(&ran.stdout);
    if ran.status.code() != Some(example.status) {
        return Err(format!(
            "expected status {}, but it ended with {}:\n{output}",
            example.status, ran.status
        ));
    }
    // Editors strip the spaces at the ends of lines, and pages put blank lines between commands.
    let tidy = |text: &str| {
        Data::text(text.trim_end().lines().map(|line| format!("{}\n", line.trim_end())).collect::<String>())
    };
    let comparison = Assert::new().normalize_paths(false);
    comparison.try_eq(None, tidy(&output), tidy(&example.output)).map_err(|error| error.to_string())
}

/// `PLUMBLINE_PAGE=ci` runs only the pages whose path has `ci` in it.
#[test]
fn console_blocks_show_real_output() {
    fs::create_dir_all(root().join("target")).unwrap();
    let wanted = env::var("PLUMBLINE_PAGE").unwrap_or_default();
    let (mut tried, mut failures) = (0, Vec::new());
    for page in [root().join("README.md")].into_iter().chain(pages_below(&root().join("docs"))) {
        let name = page.strip_prefix(root()).unwrap().display().to_string();
        for example in examples(&fs::read_to_string(&page).unwrap()).iter().filter(|_| name.contains(&wanted))
        {
            tried += 1;
            if let Err(error) = try_example(example) {
                failures.push(format!("{name}:{}: $ {}\n{error}", example.line, example.command));
            }
        }
    }
    assert!(tried > 0, "no page has a console block");
    assert!(
        failures.is_empty(),
        "{} of {tried} commands differ:\n\n{}",
        failures.len(),
        failures.join("\n\n")
    );
}

#[test]
fn a_wrong_output_or_status_is_noticed() {
    let verdicts = |block: &str| -> Vec<bool> {
        examples(&format!("```console\n{block}\n```")).iter().map(|it| try_example(it).is_ok()).collect()
    };
    assert_eq!(verdicts("$ echo a \\\n  b\na b\n\n$ echo a b\na [..]\n$ seq 4\n1\n...\n4"), [true; 3]);
    assert_eq!(verdicts("$ echo a\nb\n$ echo a\n$ false\n$ true\n[exit status 1]"), [false; 4]);
    assert_eq!(verdicts("$ echo a >&2; exit 3\na\n[exit status 3]"), [true]);
}

/// The code that `path` or `path:anchor` names, without its margin and its anchor comments.
fn excerpt(source: &str) -> String {
    let (path, anchor) = source.split_once(':').unwrap_or((source, ""));
    let text = fs::read_to_string(root().join(path)).unwrap_or_else(|error| panic!("{path}: {error}"));
    let mut lines: Vec<_> = text.lines().collect();
    if !anchor.is_empty() {
        let [start, end] = ["ANCHOR", "ANCHOR_END"].map(|mark| {
            let mark = format!("// {mark}: {anchor}");
            lines
                .iter()
                .position(|line| line.trim() == mark)
                .unwrap_or_else(|| panic!("{path} lacks `{mark}`"))
        });
        lines = lines[start..end].to_vec();
    }
    lines.retain(|line| !line.trim().starts_with("// ANCHOR"));
    let margin = lines.iter().filter_map(|line| line.find(|c| c != ' ')).min().unwrap_or(0);
    let lines: Vec<_> = lines.iter().map(|line| line.get(margin..).unwrap_or_default()).collect();
    lines.join("\n").trim_matches('\n').to_owned()
}

/// The page, with today's code in each block that follows a comment `<!-- pasted from SOURCE... -->`.
fn with_fresh_code(page: &str) -> String {
    let mut fresh = String::new();
    let mut lines = page.lines();
    while let Some(line) = lines.next() {
        fresh += &format!("{line}\n");
        if let Some(sources) = line.strip_prefix("<!-- pasted from ") {
            let fence = lines.next().filter(|it| it.starts_with("```")).expect("a block follows the comment");
            lines.find(|line| *line == "```").expect("the block ends");
            let code: Vec<_> = sources.trim_end_matches("-->").split_whitespace().map(excerpt).collect();
            fresh += &format!("{fence}\n{}\n```\n", code.join("\n\n"));
        }
    }
    fresh
}

#[test]
fn pasted_code_is_the_source() {
    let mut stale = Vec::new();
    for path in pages_below(&root().join("docs")) {
        let page = fs::read_to_string(&path).unwrap();
        assert!(!page.contains("{{#include"), "{}: a code host does not expand includes", path.display());
        let fresh = with_fresh_code(&page);
        if fresh.lines().eq(page.lines()) {
            continue;
        }
        if env::var("SNAPSHOTS").is_ok_and(|action| action == "overwrite") {
            fs::write(&path, fresh).unwrap();
        } else {
            stale.push(path);
        }
    }
    assert!(
        stale.is_empty(),
        "stale code in {stale:#?}\nrun `SNAPSHOTS=overwrite cargo test -p plumbline --test docs pasted`"
    );
}

/// Each link ``[`name`](path)`` of a line.
fn code_links(line: &str) -> impl Iterator<Item = (&str, &str)> {
    line.split("[`").skip(1).filter_map(|rest| {
        let (name, rest) = rest.split_once("`](")?;
        Some((name, rest.split([')', '#']).next()?))
    })
}

/// Whether the last segment of `Type::name` is a whole word of the text.
fn mentions(text: &str, name: &str) -> bool {
    let name = name.rsplit("::").next().unwrap().trim_end_matches(['(', ')', '!']);
    let in_word = |c: char| c.is_alphanumeric() || c == '_';
    text.match_indices(name)
        .any(|(at, _)| !text[..at].ends_with(in_word) && !text[at + name.len()..].starts_with(in_word))
}

#[test]
fn the_paper_map_names_code_and_tests_that_exist() {
    let docs = root().join("docs");
    let map = fs::read_to_string(docs.join("paper-map.md")).unwrap();
    let mut failures = Vec::new();
    for (line, text) in (1..).zip(map.lines()) {
        for (name, path) in code_links(text) {
            match fs::read_to_string(docs.join(path)) {
                Ok(code) if path.ends_with(name) || mentions(&code, name) => {}
                Ok(_) => failures.push(format!("paper-map.md:{line}: `{name}` is not in {path}")),
                Err(error) => failures.push(format!("paper-map.md:{line}: {path}: {error}")),
            }
        }
    }
    assert!(failures.is_empty(), "{}", failures.join("\n"));
}

#[test]
fn a_name_must_be_a_whole_word() {
    let links: Vec<_> = code_links("| Fig. 4 | [`Map::step`](../a.rs#L3) | [`steps`](../b.rs) |").collect();
    assert_eq!(links, [("Map::step", "../a.rs"), ("steps", "../b.rs")]);
    assert!(mentions("fn step(&self)", "Map::step"));
    assert!(!mentions("fn steps(); fn one_step()", "Map::step"));
}
