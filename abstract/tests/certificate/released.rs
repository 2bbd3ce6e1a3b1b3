//! Certificates that the first release wrote, all for programs that it called safe.

use std::fs;

use plumbline_abstract::certificate::Certificate;

#[test]
fn exactly_those_of_safe_programs_check() {
    let folder = fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/certificate/released")).unwrap();
    let paths = folder.map(|entry| entry.unwrap().path()).filter(|path| path.extension().unwrap() == "ml");
    let mut checked = 0;
    for path in paths {
        let text = fs::read_to_string(&path).unwrap();
        let certificate = Certificate::from_json(&fs::read_to_string(path.with_extension("json")).unwrap());
        let result = certificate.unwrap().check(&crate::program(&text));
        assert_eq!(result.is_ok(), text.starts_with("(* safe *)"), "{path:?}: {result:?}");
        checked += 1;
    }
    assert_eq!(checked, 10);
}
