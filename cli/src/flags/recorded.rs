//! A group of flags that remembers its own words, so that a finding can say how to replay it.

use std::ops::{Deref, DerefMut};

use clap::parser::ValueSource;
use clap::{ArgMatches, Args, Command, FromArgMatches};

/// The flags `T`, with the words that gave them. A flag added to `T` is recorded with no more work.
#[derive(Clone, Debug)]
pub struct Recorded<T> {
    flags: T,
    /// Each flag that was on the command line, in the order of `T`: its name, then any value.
    given: Vec<Vec<String>>,
}

impl<T: Args> Recorded<T> {
    /// Parses words that hold only flags of `T`.
    pub fn parse(words: impl IntoIterator<Item = String>) -> Result<Self, clap::Error> {
        let command = Command::new("plumbline").no_binary_name(true).disable_help_flag(true);
        Self::from_arg_matches(&T::augment_args(command).try_get_matches_from(words)?)
    }

    /// These flags, and those of `fallback` that are not among them.
    pub fn or(&self, fallback: &Self) -> Result<Self, clap::Error> {
        // Either way to name a domain takes the place of the other.
        let hides = |ours: &str, theirs: &str| match ours {
            "--domain" => theirs.starts_with("--domain"),
            "--domain-cmd" => theirs == ours || theirs == "--domain",
            _ => theirs == ours,
        };
        let is_new = |flag: &&Vec<String>| self.given.iter().all(|ours| !hides(&ours[0], &flag[0]));
        Self::parse(self.given.iter().chain(fallback.given.iter().filter(is_new)).flatten().cloned())
    }

    /// These flags, but as if the one of this name had not been written.
    pub fn forgetting(mut self, name: &str) -> Self {
        self.given.retain(|flag| flag[0] != name);
        self
    }

    /// The value that was given for the flag of this name.
    pub fn value(&self, name: &str) -> Option<&str> {
        self.given.iter().find(|flag| flag[0] == name)?.get(1).map(String::as_str)
    }

    /// The files that the flags name, and the words of a domain's command, which may be files too.
    pub fn files(&self) -> Vec<String> {
        let words = self.value("--domain-cmd").and_then(shlex::split).unwrap_or_default();
        words.into_iter().chain(self.value("--qualifiers").map(str::to_owned)).collect()
    }

    /// The given flags as shell text, without the one named `except`.
    pub fn shell_text(&self, except: &str) -> String {
        let words = self.given.iter().filter(|flag| flag[0] != except).flatten();
        let quoted = words.map(|word| shlex::try_quote(word).unwrap_or(word.into()));
        quoted.collect::<Vec<_>>().join(" ")
    }
}

impl<T> Deref for Recorded<T> {
    type Target = T;

    fn deref(&self) -> &T {
        &self.flags
    }
}

impl<T> DerefMut for Recorded<T> {
    fn deref_mut(&mut self) -> &mut T {
        &mut self.flags
    }
}

impl<T: Args> FromArgMatches for Recorded<T> {
    fn from_arg_matches(matches: &ArgMatches) -> Result<Self, clap::Error> {
        let command = T::augment_args(Command::new("plumbline"));
        let given = command.get_arguments().filter_map(|flag| {
            let id = flag.get_id().as_str();
            matches.value_source(id).filter(|source| *source == ValueSource::CommandLine)?;
            let long = flag.get_long().map(|long| format!("--{long}"));
            let name = long.or_else(|| flag.get_short().map(|short| format!("-{short}")))?;
            let values: Vec<_> = matches.get_raw(id)?.map(|value| value.to_string_lossy()).collect();
            Some(if flag.get_action().takes_values() { vec![name, values.join(",")] } else { vec![name] })
        });
        Ok(Self { given: given.collect(), flags: T::from_arg_matches(matches)? })
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> Result<(), clap::Error> {
        *self = Self::from_arg_matches(matches)?.or(self)?;
        Ok(())
    }
}

impl<T: Args> Args for Recorded<T> {
    fn augment_args(command: Command) -> Command {
        T::augment_args(command)
    }

    fn augment_args_for_update(command: Command) -> Command {
        T::augment_args_for_update(command)
    }
}
