//! Finds the pairs of boxes that share space.

use crate::model::turns::Extents;
use crate::stop::{Stopped, Ticker};

/// Calls `found` with each pair whose interiors meet.
pub fn pairs(boxes: &[Extents], ticker: &mut Ticker, mut found: impl FnMut(usize, usize)) -> Result<(), Stopped> {
    let mut order: Vec<usize> = (0..boxes.len()).collect();
    order.sort_unstable_by_key(|&index| boxes[index][0].0);
    for (rank, &a) in order.iter().enumerate() {
        for &b in order[rank + 1..].iter().take_while(|&&b| boxes[b][0].0 < boxes[a][0].1) {
            ticker.tick(1)?;
            if boxes[a].iter().zip(&boxes[b]).all(|(a, b)| a.0 < b.1 && b.0 < a.1) {
                found(a.min(b), a.max(b));
            }
        }
    }
    Ok(())
}
