//! A heuristic's test suite that certifies its packings: each is checked exactly, then proved optimal or beaten.
//!
//! `cargo test --release --example certify_heuristic` runs the tests, and `cargo run` in its place lists findings.

use std::error::Error;
use std::io::Write;
use std::num::NonZeroUsize;

use packproof::{Instance, Item, Layout, Placement, Settings, Solution, solve, verify};

const BAR: u32 = 100;

/// The heuristic under test: first-fit decreasing.
fn first_fit_decreasing(lengths: &[u32]) -> Vec<Layout> {
    let mut order: Vec<usize> = (0..lengths.len()).collect();
    order.sort_by_key(|&item| std::cmp::Reverse(lengths[item]));
    let mut bars: Vec<(u32, Vec<Placement>)> = Vec::new();
    for item in order {
        let bar = bars.iter().position(|(used, _)| used + lengths[item] <= BAR).unwrap_or_else(|| {
            bars.push((0, Vec::new()));
            bars.len() - 1
        });
        let (used, placements) = &mut bars[bar];
        placements.push(Placement::new(item, [*used], [lengths[item]]));
        *used += lengths[item];
    }
    bars.into_iter().map(|(_, placements)| Layout::new(1, placements)).collect()
}

/// What is proved of a valid packing, in bars.
#[derive(Debug, PartialEq)]
struct Certificate {
    used: f64,
    /// The best packing that is known. If it is less than `used`, the heuristic is beaten.
    best: f64,
    /// No packing has fewer. If it equals `used`, the heuristic is optimal.
    bound: f64,
}

fn certify(lengths: &[u32], packing: Vec<Layout>) -> Result<Certificate, Box<dyn Error>> {
    let instance = Instance::bins([BAR], lengths.iter().map(|&length| Item::new([length], 1)).collect());
    let verdict = verify(&instance, &Solution::new(packing.clone()))?;
    if let Some(violation) = verdict.violations.first() {
        return Err(violation.message.clone().into());
    }
    let mut settings = Settings::default();
    settings.start = Some(packing);
    // With one thread, a run that finishes gives the same result each time.
    settings.threads = NonZeroUsize::MIN;
    let best = solve(&instance, &settings)?.solution;
    let [used, best, bound] =
        [verdict.value, best.value, best.lower_bound].map(|bars| bars.unwrap_or_default().to_f64());
    Ok(Certificate { used, best, bound })
}

fn random_lengths(seed: u64) -> Vec<u32> {
    let mut rng = fastrand::Rng::with_seed(seed);
    (0..30).map(|_| rng.u32(15..=55)).collect()
}

fn main() -> Result<(), Box<dyn Error>> {
    for seed in 0..10 {
        let lengths = random_lengths(seed);
        let Certificate { used, best, bound } = certify(&lengths, first_fit_decreasing(&lengths))?;
        let finding = match () {
            () if used == bound => "proved optimal".into(),
            () if best < used => format!("beaten by {best}"),
            () => format!("no packing beats {bound}"),
        };
        writeln!(std::io::stdout(), "seed {seed}: {used} bars, {finding}")?;
    }
    Ok(())
}

#[test]
fn every_packing_is_valid_and_proved_to_be_within_one_bar_of_the_optimum() {
    for seed in 0..20 {
        let lengths = random_lengths(seed);
        let certificate = certify(&lengths, first_fit_decreasing(&lengths)).unwrap();
        assert!(certificate.used <= certificate.bound + 1.0, "seed {seed}: {certificate:?}");
    }
}

#[test]
fn a_known_weakness_costs_one_bar() {
    let lengths = [44, 44, 32, 32, 24, 24];
    let certificate = certify(&lengths, first_fit_decreasing(&lengths)).unwrap();
    assert_eq!(certificate, Certificate { used: 3.0, best: 2.0, bound: 2.0 });
}

#[test]
fn a_packing_that_loses_a_bar_is_caught() {
    let lengths = [70, 60];
    let mut packing = first_fit_decreasing(&lengths);
    packing.pop();
    assert!(certify(&lengths, packing).unwrap_err().to_string().contains("item 1"));
}
