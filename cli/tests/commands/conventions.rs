//! Help, completions, colours and pipes.

use std::io;
use std::process::Command;

use crate::{Folder, PLUMBLINE};

fn command_names() -> Vec<String> {
    let help = Folder::new().run("--help").stdout;
    let lines =
        help.lines().skip_while(|line| *line != "Commands:").skip(1).take_while(|line| !line.is_empty());
    let names = lines
        .filter(|line| !line.starts_with("   "))
        .map(|line| line.split_whitespace().next().unwrap().to_owned());
    names.filter(|name| name != "help").collect()
}

#[test]
fn each_command_has_an_example_and_is_completed() {
    let folder = Folder::new();
    let completions = folder.run("completions bash").stdout;
    assert!(command_names().contains(&"check".to_owned()));
    for name in command_names() {
        let help = folder.run(&format!("{name} --help")).stdout;
        let examples = help.split_once("\nExample").map_or("", |parts| parts.1);
        assert!(examples.contains(&format!("plumbline {name}")), "{help}");
        assert!(completions.contains(&format!("plumbline,{name})")), "{name}");
    }
}

#[test]
fn help_wraps_at_the_width_of_the_terminal() {
    for name in command_names() {
        let output = Folder::new().command(&format!("{name} --help")).env("COLUMNS", "72").output().unwrap();
        let help = String::from_utf8(output.stdout).unwrap();
        let mut lines = help.lines().filter(|line| !line.starts_with("Usage:"));
        assert_eq!(lines.find(|line| line.chars().count() > 72), None, "{name}");
    }
}

#[test]
fn the_version_is_the_package_s() {
    assert_eq!(Folder::new().run("--version").stdout, format!("plumbline {}\n", env!("CARGO_PKG_VERSION")));
}

#[test]
fn bad_usage_has_status_2() {
    let folder = Folder::new();
    folder.run("").is_refused_for("Usage");
    folder.run("check a.ml --layer typs").is_refused_for("'types'");
    folder.run("check a.ml --domain boxes").is_refused_for("unknown domain `boxes`");
    folder.run("fuzz --programs 1 --seconds 1").is_refused_for("cannot be used with");
    folder.run("fuzz --seconds inf").is_refused_for("positive number");
    folder.run("fuzz --jobs 0").is_refused_for("--jobs");
    folder.run("fuzz --shard 0/4").is_refused_for("from 1 to N");
    folder.run("fuzz --resume").is_refused_for("--out");
}

#[test]
fn a_closed_pipe_ends_quietly() {
    let folder = Folder::new().with("a.ml", "let x = 1");
    for arguments in ["run a.ml", "check a.ml --format json", "completions zsh", "fuzz --programs 1"] {
        let (reader, writer) = io::pipe().unwrap();
        drop(reader);
        let output = folder.command(arguments).stdout(writer).output().unwrap();
        assert_eq!((output.status.code(), String::from_utf8_lossy(&output.stderr)), (Some(141), "".into()));
    }
}

#[test]
#[ignore = "needs `script` from util-linux, for a terminal"]
fn colours_and_the_progress_bar_need_a_terminal() {
    let folder = Folder::new().with("a.ml", "let x = 1 + true");
    let on_terminal = |arguments: &str, no_color: &str| {
        let line = format!("{} {arguments}", shlex::try_quote(PLUMBLINE).unwrap());
        let mut script = Command::new("script");
        script.args(["-qc", &line, "/dev/null"]).envs([("TERM", "xterm"), ("NO_COLOR", no_color)]);
        String::from_utf8(script.current_dir(folder.path("")).output().unwrap().stdout).unwrap()
    };
    assert!(on_terminal("run a.ml", "").contains('\x1b'));
    assert!(!on_terminal("run a.ml", "1").contains('\x1b'));
    assert!(!folder.run("run a.ml").stderr.contains('\x1b'));
    assert!(on_terminal("fuzz --programs 10 --size 10", "").contains("%  "));
    assert_eq!(folder.run("fuzz --programs 10 --size 10").stderr, "");
}
