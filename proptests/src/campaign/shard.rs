//! A campaign's programs, dealt out in turn among machines.

use std::fmt;
use std::str::FromStr;

use serde::{Deserialize, Serialize};

/// Shard `I/N` has the programs numbered I − 1, I − 1 + N, I − 1 + 2N and so on. Dealing them in turn
/// needs no total, so it also suits a campaign that runs for a time.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(try_from = "String", into = "String")]
pub struct Shard {
    count: u32,
    number: u32,
}

/// Text that is not a [`Shard`].
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("a shard is I/N with I from 1 to N, such as 1/4, and `{0}` is not")]
pub struct BadShard(String);

impl Shard {
    /// The only shard of a campaign that is not split.
    pub const WHOLE: Self = Self { number: 1, count: 1 };

    /// Shard `number` of `count`, if `1 ≤ number ≤ count`.
    pub fn new(number: u32, count: u32) -> Option<Self> {
        (1..=count).contains(&number).then_some(Self { number, count })
    }

    /// The number of shards in its campaign.
    pub fn count(self) -> u32 {
        self.count
    }

    /// How many of the first `programs` programs are in this shard.
    pub fn share(self, programs: u64) -> u64 {
        programs.saturating_sub(u64::from(self.number) - 1).div_ceil(self.count.into())
    }

    /// The number in the whole campaign of this shard's program at `position`.
    #[doc(hidden)]
    pub fn index(self, position: u64) -> u64 {
        position.wrapping_mul(self.count.into()).wrapping_add(u64::from(self.number) - 1)
    }
}

impl fmt::Display for Shard {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{}/{}", self.number, self.count)
    }
}

impl FromStr for Shard {
    type Err = BadShard;

    fn from_str(text: &str) -> Result<Self, BadShard> {
        let shard = text.split_once('/').and_then(|(i, n)| Self::new(i.parse().ok()?, n.parse().ok()?));
        shard.ok_or_else(|| BadShard(text.to_owned()))
    }
}

impl TryFrom<String> for Shard {
    type Error = BadShard;

    fn try_from(text: String) -> Result<Self, BadShard> {
        text.parse()
    }
}

impl From<Shard> for String {
    fn from(shard: Shard) -> Self {
        shard.to_string()
    }
}
