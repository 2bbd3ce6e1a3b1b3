//! A report as JUnit XML, which CI services display: one test for each layer and each finding.

use std::fmt::Write;

use super::Report;
use crate::xml::escape;

impl Report {
    /// The report as JUnit XML. A layer that was never conclusive is skipped, not passed, and a
    /// campaign that did not end or showed nothing has an error.
    pub fn to_junit(&self) -> String {
        self.to_junit_with(&self.doubts())
    }

    /// As [`Report::to_junit`], with these reasons why the campaign does not pass.
    #[doc(hidden)]
    pub fn to_junit_with(&self, doubts: &[String]) -> String {
        let mut cases = Vec::new();
        let mut skipped = 0;
        for (name, layer) in self.tally.layers.iter().filter(|(_, layer)| layer.violations == 0) {
            let body = if layer.sound == 0 {
                skipped += 1;
                r#"<skipped message="no program was conclusive"/>"#.to_owned()
            } else {
                format!(
                    "<system-out>sound on {} {}, inconclusive on {}; {} facts, {} against ⊤</system-out>",
                    layer.sound,
                    if self.tally.programs == 0 { "sequences" } else { "programs" },
                    layer.all_inconclusive(),
                    layer.facts,
                    layer.top_facts,
                )
            };
            cases.push((name.as_str(), "soundness".to_owned(), body));
        }
        if !doubts.is_empty() {
            let body = format!(r#"<error message="{}"/>"#, escape(&doubts.join("; ")));
            cases.push(("campaign", "completeness".to_owned(), body));
        }
        for finding in self.findings() {
            let (message, source) = (escape(&finding.message), escape(&finding.to_source()));
            let body = format!(r#"<failure message="{message}">{source}</failure>"#);
            cases.push((&finding.layer, finding.file_name(), body));
        }
        let mut xml = String::from("<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<testsuites>\n");
        let _ = writeln!(
            xml,
            r#"  <testsuite name="plumbline fuzz {}" tests="{}" failures="{}" errors="{}" skipped="{skipped}" time="{:.3}">"#,
            escape(&self.settings),
            cases.len(),
            self.findings().count(),
            u8::from(!doubts.is_empty()),
            self.seconds,
        );
        for (layer, name, body) in cases {
            let layer = escape(layer);
            let _ = writeln!(xml, r#"    <testcase classname="{layer}" name="{name}">{body}</testcase>"#);
        }
        xml + "  </testsuite>\n</testsuites>\n"
    }
}
