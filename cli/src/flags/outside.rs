//! An outside analyzer for `fuzz` to test.

use std::time::Duration;

use clap::Args;
use plumbline_proptests::analyzer::Analyzer;
use plumbline_proptests::generate::Features;

use super::{Checking, Programs, Recorded};
use crate::campaign::seconds;
use crate::diagnostic::Error;
use crate::output;

const HEADING: &str = "Outside analyzer";

/// `--analyzer` and the flags that go with it.
#[derive(Args, Clone, Debug)]
pub struct Outside {
    /// Test this command instead of the layers, on programs that are known to fail; `{}` is the file
    #[arg(long, value_name = "CMD", requires = "safe_if", conflicts_with_all = ["lines", "enumerate", "corpus"], help_heading = HEADING)]
    analyzer: Option<String>,
    /// It calls a program safe if this matches its output; `^` and `$` match at each line
    #[arg(long, value_name = "REGEX", requires = "analyzer", help_heading = HEADING)]
    safe_if: Option<String>,
    /// Otherwise it raised an alarm if this matches, and else refused [default: if its exit status is 0]
    #[arg(long, value_name = "REGEX", requires = "analyzer", help_heading = HEADING)]
    alarm_if: Option<String>,
    /// How long one run of it may take [default: 10]
    #[arg(long, value_name = "SECONDS", value_parser = seconds, requires = "analyzer", help_heading = HEADING)]
    timeout: Option<Duration>,
}

impl Outside {
    /// The words of the analyzer's command, some of which name files.
    pub fn words(&self) -> Vec<String> {
        self.analyzer.as_deref().and_then(shlex::split).unwrap_or_default()
    }

    /// The analyzer, if one is named. It is tried on one program, so that a wrong command shows at once,
    /// as an error or in `warnings`. Without `--features`, it has those of the report to resume, which is among
    /// the `stored` settings, or else is probed for those that it reads.
    pub fn analyzer(
        &self,
        programs: &Programs,
        checking: &Recorded<Checking>,
        stored: &[String],
        warnings: &mut Vec<String>,
    ) -> Result<Option<Analyzer>, Error> {
        let (Some(command), Some(safe_if)) = (&self.analyzer, &self.safe_if) else { return Ok(None) };
        if let Some(flag) = checking.shell_text("").split_whitespace().next() {
            return Err(Error::new(format!(
                "{flag} concerns the layers, so it cannot be used with --analyzer"
            )));
        }
        let mut analyzer = Analyzer::new(command, safe_if)?;
        if let Some(alarm_if) = &self.alarm_if {
            analyzer = analyzer.with_alarm_if(alarm_if)?;
        }
        analyzer.features = programs.allowed();
        analyzer.extended = programs.extended().unwrap_or(0);
        analyzer.nodes = programs.size.map_or(analyzer.nodes, usize::from);
        analyzer.timeout = self.timeout.unwrap_or(analyzer.timeout);
        if !analyzer.proves_a_trivial_program()? {
            warnings.push(
                "the analyzer does not call even `assert (1 > 0)` safe; is --safe-if right?".to_owned(),
            );
        }
        if programs.features.is_none() {
            if let Some(resumed) = stored.iter().find_map(|settings| analyzer.resuming(settings)) {
                return Ok(Some(resumed));
            }
            analyzer.features = analyzer.read_features()?;
            let refused = Features::ALL.iter().filter(|&feature| !analyzer.features.contains(feature));
            let refused = Vec::from_iter(refused.map(|feature| format!("no-{}", feature.name())));
            if !refused.is_empty() {
                output::note(format_args!(
                    "the analyzer refuses some features, so the campaign has --features {}",
                    refused.join(",")
                ));
            }
        }
        Ok(Some(analyzer))
    }
}
