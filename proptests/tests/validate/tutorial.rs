//! Keeps `docs/tutorial.md` true, by doing what it says in a new folder.

use std::fs;
use std::path::Path;
use std::process::Command;

const TUTORIAL: &str = include_str!("../../../docs/tutorial.md");
const DOMAIN: &str = include_str!("../../../examples/signs/src/lib.rs");

fn blocks(language: &str) -> Vec<&'static str> {
    let fenced = TUTORIAL.split("```").skip(1).step_by(2);
    fenced.filter_map(|block| block.strip_prefix(language)?.strip_prefix('\n')).collect()
}

/// The domain, changed as the tutorial's `diff` block says.
fn mistaken() -> String {
    let lines = |sign| blocks("diff")[0].lines().find_map(|line| line.strip_prefix(sign)).unwrap();
    DOMAIN.replace(lines('-'), lines('+'))
}

#[test]
fn the_mistake_applies_to_the_domain() {
    assert_ne!(mistaken(), DOMAIN);
}

#[test]
#[ignore = "runs cargo on a new crate"]
fn the_tutorial_works_outside_the_checkout() {
    let checkout = Path::new(env!("CARGO_MANIFEST_DIR")).join("..").canonicalize().unwrap();
    let folder = tempfile::tempdir().unwrap();
    let write = |name: &str, text: &str| {
        fs::create_dir_all(folder.path().join(name).parent().unwrap()).unwrap();
        fs::write(folder.path().join(name), text).unwrap();
    };
    let manifest = blocks("toml")[0].replace("../plumbline", checkout.to_str().unwrap());
    // Optimising Plumbline would build it all again. The other dependencies can be shared as they are.
    let unoptimised = ["semantics", "abstract", "proptests"]
        .map(|name| format!("[profile.dev.package.plumbline-{name}]\nopt-level = 0\n"));
    write("Cargo.toml", &format!("{manifest}\n[profile.dev]\ndebug = false\n{}", unoptimised.concat()));
    fs::copy(checkout.join("Cargo.lock"), folder.path().join("Cargo.lock")).unwrap();
    write("tests/valid.rs", include_str!("../../../examples/signs/tests/valid.rs"));
    for (domain, expected, holds) in
        [(DOMAIN, blocks("text")[0], true), (&mistaken(), blocks("text")[1], false)]
    {
        write("src/lib.rs", domain);
        let ran = Command::new(env!("CARGO"))
            .args(["test", "--test", "valid", "--", "--nocapture"])
            .env("CARGO_TARGET_DIR", Path::new(env!("CARGO_TARGET_TMPDIR")).parent().unwrap())
            .current_dir(folder.path())
            .output()
            .unwrap();
        let output = String::from_utf8_lossy(&ran.stdout);
        assert_eq!(ran.status.success(), holds, "{output}{}", String::from_utf8_lossy(&ran.stderr));
        let report = output.split_once("running 1 test\n").unwrap().1;
        snapbox::Assert::new().normalize_paths(false).eq(report, format!("{expected}...\n"));
    }
}
