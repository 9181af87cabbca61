//! A heuristic's test suite in miniature: each packing that it makes is checked, then proved
//! optimal or beaten. Run it with `cargo run --release --example certify_heuristic`.

use std::error::Error;
use std::io::Write;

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

fn main() -> Result<(), Box<dyn Error>> {
    for lengths in [&[70, 60, 50, 33, 33, 30, 11][..], &[44, 44, 32, 32, 24, 24]] {
        let instance = Instance::bins([BAR], lengths.iter().map(|&length| Item::new([length], 1)).collect());
        let packing = first_fit_decreasing(lengths);

        let verdict = verify(&instance, &Solution::new(packing.clone()))?;
        assert!(verdict.is_valid(), "{:?}", verdict.violations);

        let mut settings = Settings::default();
        settings.start = Some(packing);
        let best = solve(&instance, &settings)?.solution;
        let finding = match best.value {
            value if value < verdict.value => "beaten",
            value if value == best.lower_bound => "proved optimal",
            _ => "not settled in time",
        };
        writeln!(std::io::stdout(), "{lengths:?}: {} bars, {finding}", verdict.value.unwrap_or_default())?;
    }
    Ok(())
}
