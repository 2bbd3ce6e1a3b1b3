//! The series of programs that a campaign or the hunt for a mutant tries, and where it ends.

use std::time::Duration;

/// When a campaign ends.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Budget {
    /// After this many programs, over all shards together.
    Programs(u64),
    /// After this long, for each shard. Programs that have begun by then are finished.
    Time(Duration),
}

/// The seed of program number `index` in the campaign of `seed`. Campaigns with neighbouring seeds
/// have unrelated programs.
pub fn program_seed(seed: u64, index: u64) -> u64 {
    // The output function of SplitMix64 (Steele, Lea and Flood, 2014), a bijection.
    let mix = |z: u64| {
        let z = z.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let z = (z ^ (z >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        let z = (z ^ (z >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
        z ^ (z >> 31)
    };
    mix(mix(seed).wrapping_add(index))
}

/// A hash of some texts. It is FNV-1a, because the hashers of `std` may change between releases.
pub(crate) fn digest(texts: impl IntoIterator<Item = impl AsRef<str>>) -> u64 {
    let add = |hash: u64, byte: u8| (hash ^ u64::from(byte)).wrapping_mul(0x100_0000_01b3);
    texts
        .into_iter()
        .fold(0xcbf2_9ce4_8422_2325, |hash, text| text.as_ref().bytes().chain([0]).fold(hash, add))
}
