//! How many solution matrices a 1D instance can have, and where that number peaks.
//!
//! Lemma 3 and theorem 9 of Kartak's thesis. A solution matrix is a partition of m items into n bins.
//! The lemma counts the partitions into bins of equal item counts, and smooths that count into
//! F(m, n) = Γ(m + 1) / (Γ(m/n + 1)^n Γ(n + 1)). The curve is m over the n at which F is greatest.
//!
//! Logarithms come from `libm`, which is the same code on every platform: a generator depends on them.

use std::f64::consts::LN_10;

use num_bigint::BigUint;
use serde::Serialize;

/// The most items for which F is computed. Beyond, neighbouring values differ by less than their rounding.
pub const MOST_ITEMS: u64 = 1_000_000;
/// The most items for which a count is also given to its last digit.
const MOST_EXACT: u64 = 2000;
/// The constant of theorem 9, as the thesis fits it.
pub const PUBLISHED_CONSTANT: f64 = 0.932;

fn log_factorial(number: f64) -> f64 {
    libm::lgamma(number + 1.0) / LN_10
}

/// The decimal logarithm of F.
pub fn log_estimate(items: u64, bins: u64) -> f64 {
    let (items, bins) = (items as f64, bins as f64);
    log_factorial(items) - bins * log_factorial(items / bins) - log_factorial(bins)
}

/// The number of bins at which F is greatest; of equals, the least.
pub fn hardest_bins(items: u64) -> u64 {
    // The logarithm of F is concave in the bins, so it rises and then falls.
    let (mut low, mut high) = (1, items);
    while low < high {
        let middle = low.midpoint(high);
        if log_estimate(items, middle + 1) > log_estimate(items, middle) + 1e-12 {
            low = middle + 1;
        } else {
            high = middle;
        }
    }
    low
}

/// The curve of theorem 9: the items a bin at which F is greatest.
pub fn hardest_per_bin(items: u64) -> f64 {
    items as f64 / hardest_bins(items) as f64
}

/// The least-squares constant c in "the curve is c ln m", over m from 2 to `most`.
pub fn fitted_constant(most: u64) -> f64 {
    let terms = (2..=most).map(|items| (libm::log(items as f64), hardest_per_bin(items)));
    let (products, squares) = terms.fold((0.0, 0.0), |sums, (log, curve)| (sums.0 + log * curve, sums.1 + log * log));
    products / squares
}

/// What lemma 3 and theorem 9 say of `items` in `bins`.
#[derive(Debug, Serialize)]
pub struct Prediction {
    pub items: u64,
    pub bins: u64,
    pub items_per_bin: f64,
    /// The partitions into bins whose item counts differ by at most one, in digits.
    pub matrices: Option<String>,
    pub log10_matrices: f64,
    pub log10_estimate: f64,
    pub hardest_bins: u64,
    pub hardest_items_per_bin: f64,
    pub log10_hardest_estimate: f64,
}

impl Prediction {
    /// Needs `1 <= bins <= items <= MOST_ITEMS`.
    pub fn new(items: u64, bins: u64) -> Self {
        // The thesis divides by n!, which counts bins of different sizes as exchangeable.
        let (small, larger_bins) = (items / bins, items % bins);
        let divisors =
            [(small, bins - larger_bins), (small + 1, larger_bins), (larger_bins, 1), (bins - larger_bins, 1)];
        let factorial = |number: u64| (1..=number).map(BigUint::from).product::<BigUint>();
        let exact = || {
            let divisor: BigUint =
                divisors.iter().map(|&(number, power)| factorial(number).pow(power as u32)).product();
            (factorial(items) / divisor).to_string()
        };
        let log_divisor: f64 =
            divisors.iter().map(|&(number, power)| power as f64 * log_factorial(number as f64)).sum();
        Self {
            items,
            bins,
            items_per_bin: items as f64 / bins as f64,
            matrices: (items <= MOST_EXACT).then(exact),
            log10_matrices: log_factorial(items as f64) - log_divisor,
            log10_estimate: log_estimate(items, bins),
            hardest_bins: hardest_bins(items),
            hardest_items_per_bin: hardest_per_bin(items),
            log10_hardest_estimate: log_estimate(items, hardest_bins(items)),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Lists the partitions: each item joins a bin that is open, or opens the next.
    fn even_partitions(left: u64, bins: usize, sizes: &mut Vec<u64>) -> u64 {
        if left == 0 {
            return u64::from(sizes.len() == bins && sizes.iter().all(|a| sizes.iter().all(|b| a.abs_diff(*b) <= 1)));
        }
        sizes.push(1);
        let mut count = even_partitions(left - 1, bins, sizes);
        sizes.pop();
        for bin in 0..sizes.len() {
            sizes[bin] += 1;
            count += even_partitions(left - 1, bins, sizes);
            sizes[bin] -= 1;
        }
        count
    }

    #[test]
    fn the_count_agrees_with_listing_partitions() {
        for (items, bins) in (1..=8).flat_map(|items| (1..=items).map(move |bins| (items, bins))) {
            let listed = even_partitions(items, bins as usize, &mut Vec::new());
            let prediction = Prediction::new(items, bins);
            assert_eq!(prediction.matrices, Some(listed.to_string()));
            assert!((prediction.log10_matrices - (listed as f64).log10()).abs() < 1e-9);
            assert!(items % bins != 0 || (prediction.log10_estimate - prediction.log10_matrices).abs() < 1e-9);
        }
    }

    #[test]
    fn the_peak_is_the_greatest_value() {
        for items in 1..300 {
            let peak = log_estimate(items, hardest_bins(items));
            assert!((1..=items).all(|bins| log_estimate(items, bins) <= peak + 1e-9), "{items}");
        }
    }

    #[test]
    fn the_constant_is_near_the_published_one() {
        assert!((fitted_constant(999) - PUBLISHED_CONSTANT).abs() < 0.01);
    }
}
