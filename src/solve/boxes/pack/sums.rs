//! The lengths that sides add up to, and so the part of a gap that must stay empty.

/// Longer containers are not tabled, and only a gap under the shortest side counts as empty.
const LONGEST: i32 = 2047;

pub struct Sums {
    /// Bit `n` is set if some sides add up to `n`. Empty for a long container.
    words: Vec<u64>,
    shortest: i32,
}

impl Sums {
    pub fn new(length: i32) -> Self {
        Self { words: vec![1; if length > LONGEST { 0 } else { length as usize / 64 + 1 }], shortest: 0 }
    }

    /// Starts again, with at most one side from each of `items`. Returns the work done.
    pub fn of(&mut self, items: impl Iterator<Item = impl Iterator<Item = i32> + Clone>) -> usize {
        self.words.iter_mut().enumerate().for_each(|(index, word)| *word = u64::from(index == 0));
        self.shortest = i32::MAX;
        let mut work = 0;
        for sides in items {
            self.shortest = sides.clone().fold(self.shortest, i32::min);
            // From the top down, so that each word is made from words without this item.
            for index in (0..self.words.len()).rev() {
                let word = |index: usize| u128::from(self.words.get(index).copied().unwrap_or(0));
                let shifted = |side: i32| {
                    let from = index.wrapping_sub(side as usize / 64);
                    ((word(from) << 64 | word(from.wrapping_sub(1))) << (side % 64) >> 64) as u64
                };
                self.words[index] |= sides.clone().map(shifted).fold(0, |all, bits| all | bits);
            }
            work += 4 + 3 * self.words.len();
        }
        work
    }

    /// What is left of `gap` by the longest sum that fits into it.
    #[inline]
    pub fn unusable(&self, gap: i32) -> i32 {
        if gap < self.shortest {
            return gap;
        }
        let Some(word) = self.words.get(gap as usize / 64) else { return 0 };
        // A run of empty bits that goes on into the word below is undercounted, which is safe.
        (word << (63 - gap % 64)).leading_zeros().min(gap as u32 % 64 + 1) as i32
    }
}
