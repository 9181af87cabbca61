//! Random numbers that never change: SplitMix64 (Steele, Lea and Flood), seeded from a text.
//!
//! A library's generator may change between its releases, and then published classes would too.
//! Only 64-bit and 128-bit integers are used, so every platform draws the same numbers.

use sha2::{Digest, Sha256};

pub struct Random(u64);

impl Random {
    /// Starts from the first eight bytes of the text's SHA-256.
    pub fn new(text: &str) -> Self {
        Self(Sha256::digest(text).iter().take(8).fold(0, |state, &byte| state << 8 | u64::from(byte)))
    }

    fn next(&mut self) -> u64 {
        self.0 = self.0.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let mixed = (self.0 ^ self.0 >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        let mixed = (mixed ^ mixed >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
        mixed ^ mixed >> 31
    }

    /// Uniform from `low` to `high`, both included. The range must be neither empty nor all of `u64`.
    pub fn between(&mut self, low: u64, high: u64) -> u64 {
        let count = high - low + 1;
        // Draws past the last whole multiple of `count` would favour low values.
        let fair = u64::MAX - u64::MAX % count;
        loop {
            let draw = self.next();
            if draw < fair {
                return low + draw % count;
            }
        }
    }

    /// Uniform below `count`, which must be positive.
    pub fn index(&mut self, count: usize) -> usize {
        self.between(0, count as u64 - 1) as usize
    }

    pub fn shuffle<T>(&mut self, values: &mut [T]) {
        for last in (1..values.len()).rev() {
            values.swap(last, self.index(last + 1));
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_stream_is_splitmix64() {
        let mut random = Random(0);
        assert_eq!([random.next(), random.next()], [0xe220_a839_7b1d_cdaf, 0x6e78_9e6a_a1b9_65f4]);
        assert_eq!(Random::new("abc").0, 0xba78_16bf_8f01_cfea);
    }
}
