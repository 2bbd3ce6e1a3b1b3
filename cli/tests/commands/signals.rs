//! A signal loses no finding and leaves no child.

use std::fs;
use std::process::{Child, Command};
use std::thread::sleep;
use std::time::Duration;

use serde_json::Value;

use crate::Folder;

/// Starts a child of its own, tells both numbers, and hangs.
const HANG: &str = "sleep 600 & echo $$ $! > numbers; mv numbers processes; wait";

fn eventually(holds: impl Fn() -> bool) -> bool {
    (0..2400).any(|_| {
        sleep(Duration::from_millis(25));
        holds()
    })
}

impl Folder {
    /// Runs a command until its child hangs, and then signals it. No child may be left.
    fn signalled(&self, command: &str, signal: &str) -> Child {
        let child = self.command(command).spawn().unwrap();
        let hangs = eventually(|| self.path("processes").exists());
        Command::new("sh").args(["-c", &format!("kill -s {signal} {}", child.id())]).status().unwrap();
        assert!(hangs, "{:?}", child.wait_with_output());
        for process in self.read("processes").split_whitespace() {
            let is_gone = || fs::read(format!("/proc/{process}/cmdline")).unwrap_or_default().is_empty();
            assert!(eventually(is_gone), "process {process} of `{command}` outlives {signal}");
        }
        child
    }
}

#[test]
fn a_finding_that_is_being_shrunk_is_saved() {
    // The first call is the trial of the command, the second finds the fault, and the third shrinks it.
    let tool = format!(
        "echo >> calls; n=$(wc -l < calls); [ $n -gt 3 ] || cp \"$1\" asked$n
         if [ $n = 4 ]; then {HANG}; fi; echo safe"
    );
    let fuzz = "fuzz --analyzer 'sh tool.sh {}' --safe-if safe --features all --timeout 600 --programs 1 --out out --format json";
    for signal in ["TERM", "INT", "KILL"] {
        let folder = Folder::new().with("tool.sh", &tool);
        let output =
            folder.signalled(&format!("{fuzz} --junit junit.xml"), signal).wait_with_output().unwrap();
        let saved = Vec::from_iter(folder.findings("out"));
        let [(name, text)] = &saved[..] else { panic!("{signal}: {saved:?}") };
        assert!(text.starts_with(&folder.read("asked3")) && folder.read("asked3") != folder.read("asked2"));
        if signal != "KILL" {
            let report: Value = serde_json::from_slice(&output.stdout).unwrap();
            assert_eq!(
                (output.status.code(), &report["violations"][0]["file"]),
                (Some(1), &name.as_str().into())
            );
            assert!(folder.read("junit.xml").contains("<failure "));
        }

        let resumed = folder.run(&format!("{fuzz} --resume")).json();
        let files: Vec<_> =
            resumed["violations"].as_array().unwrap().iter().map(|it| it["file"].as_str().unwrap()).collect();
        assert_eq!(Vec::from_iter(folder.findings("out").into_keys()), files);
        assert!(files.len() == 1 && files[0] != name);
    }
}

#[test]
fn no_domain_or_solver_outlives_a_signal() {
    use std::os::unix::fs::PermissionsExt;
    let commands = [
        "validate --domain-cmd 'sh hang' --timeout 600",
        "validate --domain-cmd 'timeout 600 sh hang' --timeout 600",
        "verify a.ml --method cegar --solver ./hang --timeout 600",
    ];
    for command in commands {
        for signal in ["TERM", "HUP", "KILL"] {
            let folder = Folder::new()
                .with("hang", format!("#!/bin/sh\n{HANG}\n"))
                .with("a.ml", "let main x = assert (x > 0)");
            fs::set_permissions(folder.path("hang"), PermissionsExt::from_mode(0o755)).unwrap();
            let status = folder.signalled(command, signal).wait().unwrap();
            // The death of the child is neither a pass nor a finding.
            assert!(matches!(status.code(), None | Some(3)), "{command}: {status}");
        }
    }
}
