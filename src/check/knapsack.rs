//! An exact knapsack in which each copy takes one of several options.
//!
//! It keeps the undominated (size, value) pairs, so it needs no table over the capacity.

use super::claim::Refusal;
use crate::stop::Ticker;

const MOST_STATES: usize = 1 << 23;

/// Up to `count` copies, each of which takes one `(size, value)` option. Sizes are positive.
pub struct Choice {
    pub options: Vec<(u64, u64)>,
    pub count: u64,
}

/// Sizes and values both rise strictly. A value is below `2^123`: at most `2^59` copies fit.
type Front = Vec<(u64, u128)>;

/// The greatest value of copies whose sizes add up to at most `capacity`.
pub fn best_value(choices: &[Choice], capacity: u64, ticker: &mut Ticker) -> Result<u128, Refusal> {
    let mut front: Front = vec![(0, 0)];
    for choice in choices {
        let mut options: Vec<(u64, u64)> =
            choice.options.iter().copied().filter(|&(size, value)| value > 0 && size <= capacity).collect();
        options.sort_unstable();
        options.dedup();
        let Some(&(shortest, _)) = options.first() else { continue };
        if options.len() == 1 || choice.count >= capacity / shortest {
            // The options do not compete for copies, so each goes in by doubling bundles.
            for &(size, value) in &options {
                let (mut left, mut bundle) = (choice.count.min(capacity / size), 1);
                while left > 0 {
                    let copies = left.min(bundle);
                    front = merge(
                        &front,
                        &front,
                        (size * copies, u128::from(value) * u128::from(copies)),
                        capacity,
                        ticker,
                    )?;
                    (left, bundle) = (left - copies, bundle * 2);
                }
            }
        } else {
            for _ in 0..choice.count {
                let before = front.clone();
                for &(size, value) in &options {
                    front = merge(&front, &before, (size, value.into()), capacity, ticker)?;
                }
            }
        }
    }
    Ok(front.last().map_or(0, |&(_, value)| value))
}

/// The undominated states among `kept`, and among `base` with `added` put in.
fn merge(kept: &Front, base: &Front, added: (u64, u128), capacity: u64, ticker: &mut Ticker) -> Result<Front, Refusal> {
    ticker.tick(kept.len() + base.len())?;
    let mut merged: Front = Vec::with_capacity(kept.len() + base.len());
    let mut push = |(size, value): (u64, u128)| match merged.last_mut() {
        Some(last) if last.1 >= value => {}
        Some(last) if last.0 == size => last.1 = value,
        _ => merged.push((size, value)),
    };
    let mut kept = kept.iter().copied().peekable();
    for &(size, value) in base.iter().take_while(|&&(size, _)| size + added.0 <= capacity) {
        while let Some(state) = kept.next_if(|state| state.0 <= size + added.0) {
            push(state);
        }
        push((size + added.0, value + added.1));
    }
    kept.for_each(push);
    if merged.len() > MOST_STATES {
        return Err(Refusal::TooLarge(format!("its knapsack has more than {MOST_STATES} states")));
    }
    Ok(merged)
}
