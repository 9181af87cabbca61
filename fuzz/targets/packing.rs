//! The check of packings, against a comparison of every pair of boxes.
#![no_main]

use libfuzzer_sys::arbitrary::{Result, Unstructured};
use packproof::{Decimal, Instance, Item, Layout, Placement, Solution, ViolationKind};

fn run(input: &mut Unstructured) -> Result<()> {
    let (dimensions, kerf) = (input.int_in_range(1..=4_usize)?, input.int_in_range(0..=2_i64)?);
    let scale = *input.choose(&[1, 1 << 40])?;
    let mut boxes: Vec<Vec<(i64, i64)>> = Vec::new();
    while !input.is_empty() {
        let extent = |_| Ok((input.int_in_range(-1..=40)? * scale, input.int_in_range(1..=9)? * scale));
        boxes.push((0..dimensions).map(extent).collect::<Result<_>>()?);
    }
    let size = |extents: &[(i64, i64)]| extents.iter().map(|&(_, side)| side).collect::<Vec<_>>();
    let mut instance =
        Instance::fit(vec![45 * scale; dimensions], boxes.iter().map(|extents| Item::new(size(extents), 1)).collect());
    instance.kerf = kerf.into();
    let place = |(item, extents): (usize, &Vec<(i64, i64)>)| {
        Placement::new(item, extents.iter().map(|&(at, _)| at), size(extents))
    };
    let solution = Solution::new(vec![Layout::new(1, boxes.iter().enumerate().map(place).collect())]);
    let Some(verdict) = packproof_fuzz::check(&instance, &solution, false, Decimal::ZERO) else { return Ok(()) };

    let mut expected = Vec::new();
    for (b, second) in boxes.iter().enumerate() {
        if second.iter().any(|&(at, side)| at < 0 || at + side > 45 * scale) {
            expected.push((vec![b], ViolationKind::Outside));
        }
        for (a, first) in boxes[..b].iter().enumerate() {
            let gap = first.iter().zip(second).map(|(a, b)| a.0.max(b.0) - (a.0 + a.1).min(b.0 + b.1)).max().unwrap();
            if gap < kerf {
                expected.push((vec![a, b], if gap < 0 { ViolationKind::Overlap } else { ViolationKind::Kerf }));
            }
        }
    }
    let mut found: Vec<_> =
        verdict.violations.into_iter().map(|violation| (violation.placements, violation.kind)).collect();
    found.sort_by(|a, b| a.0.cmp(&b.0));
    expected.sort_by(|a, b| a.0.cmp(&b.0));
    assert!(found == expected || expected.len() > 10_000, "{found:?} is not {expected:?}");
    Ok(())
}

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let _ = run(&mut Unstructured::new(data));
});
