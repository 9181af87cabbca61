//! Seeded scenes against oracles that share nothing with the checker.

use std::array::from_fn;

use fastrand::Rng;

use super::super::{Fraction, Solids};
use super::*;
use crate::stop::{Stop, Ticker};
use crate::testing::polycubes::{Quaternion, SKEW_TURNS, decimals, inverse, times, turned};

/// Positions are whole numbers of `10^-PLACES`, far finer than the rough numbers can tell.
const PLACES: u32 = 16;
const ONE: i128 = 10_i128.pow(PLACES);

fn skew_or_not(rng: &mut Rng) -> Quaternion {
    if rng.bool() { NO_TURN } else { rng.choice(SKEW_TURNS).unwrap() }
}

fn kinds(verdict: &Verdict) -> Vec<Kind> {
    verdict.violations.iter().map(|violation| violation.kind).collect()
}

/// What is wrong with two sets of unit cubes, given by their centres.
fn cube_oracle(a: &[Cell], b: &[Cell], kerf: i128) -> Vec<Kind> {
    let gaps = || a.iter().flat_map(|a| b.iter().map(move |b| [0, 1, 2].map(|k| (a[k] - b[k]).abs() - ONE)));
    if gaps().any(|gaps| gaps.iter().all(|&gap| gap < 0)) {
        vec![Kind::Overlap]
    } else if gaps().any(|gaps| gaps.iter().map(|&gap| gap.max(0).pow(2)).sum::<i128>() < kerf * kerf) {
        vec![Kind::Kerf]
    } else {
        vec![]
    }
}

#[test]
fn polycubes_clash_exactly_when_their_cells_do() {
    let (mut rng, mut seen) = (Rng::with_seed(1), [0; 3]);
    for _ in 0..60 {
        let blocks = [0; 2].map(|_| polycubes::blocks(&mut rng, 5));
        let skews = [0; 2].map(|_| skew_or_not(&mut rng));
        let mut instance = roomy([0, 1].map(|item| polycubes::any_shape(&mut rng, &blocks[item], skews[item])));
        let kerf = rng.choice([0, 0, ONE / 2, ONE]).unwrap();
        instance.kerf = decimals([kerf], PLACES)[0];
        let solids = Solids::new(&instance, &Stop::new()).unwrap();
        for _ in 0..24 {
            let common = skew_or_not(&mut rng);
            let [(first, a), (second, b)] = [0, 1].map(|item| {
                let turn = rng.choice(polycubes::quarter_turns()).unwrap();
                let middle = turned(turn, [2 * ONE; 3]);
                let at: Cell =
                    from_fn(|k| rng.i128(-2..=2) * ONE - middle[k] + rng.choice([0, 0, 0, 1, -1, ONE / 2]).unwrap());
                let centre = |cell: Cell| turned(turn, cell.map(|low| low * ONE + ONE / 2));
                let centres = polycubes::cells(&blocks[item]).into_iter().map(centre);
                let centres: Vec<Cell> = centres.map(|centre| from_fn(|k| centre[k] + at[k])).collect();
                let at = turned(common, at.map(|at| 100 * at)).map(|at| at + 5000 * ONE);
                let quaternion = times(common, times(turn, inverse(skews[item])));
                (Placement::of_polyhedron(item, decimals(at, PLACES + 2), decimals(quaternion, 1)), centres)
            });
            let found = solids.measure(&instance, &packed([first, second]).packing, &Options::default()).unwrap();
            let expected = cube_oracle(&a, &b, kerf);
            assert_eq!(found.violations.iter().map(|violation| violation.kind).collect::<Vec<_>>(), expected);
            seen[expected.first().map_or(2, |&kind| usize::from(kind == Kind::Kerf))] += 1;
        }
    }
    assert!(seen.iter().all(|&count| count > 100), "{seen:?}");
}

fn minus(a: Cell, b: Cell) -> Cell {
    from_fn(|k| a[k] - b[k])
}

fn dot(a: Cell, b: Cell) -> i128 {
    (0..3).map(|k| a[k] * b[k]).sum()
}

fn cross(a: Cell, b: Cell) -> Cell {
    from_fn(|k| a[(k + 1) % 3] * b[(k + 2) % 3] - a[(k + 2) % 3] * b[(k + 1) % 3])
}

fn tetrahedron(rng: &mut Rng) -> [Cell; 4] {
    loop {
        let corners @ [a, b, c, d]: [Cell; 4] = from_fn(|_| from_fn(|_| rng.i128(0..=5)));
        if dot(cross(minus(b, a), minus(c, a)), minus(d, a)) != 0 {
            return corners;
        }
    }
}

/// Whether the signed distance of two hulls is at least `least / 4`. The axis that shows it joins
/// two corners, or is at right angles to an edge and towards a corner, or to two edges.
fn is_clear(a: &[Cell], b: &[Cell], least: i128) -> bool {
    let between =
        |a: &[Cell], b: &[Cell]| a.iter().flat_map(|&p| b.iter().map(move |&q| minus(p, q))).collect::<Vec<_>>();
    let (joins, edges) = (between(a, b), [between(a, a), between(b, b)].concat());
    let to_edges = edges.iter().flat_map(|&edge| joins.iter().map(move |&join| cross(edge, cross(join, edge))));
    let normals = edges.iter().flat_map(|&edge| edges.iter().map(move |&other| cross(edge, other)));
    joins.iter().copied().chain(to_edges).chain(normals).filter(|&axis| axis != [0; 3]).any(|axis| {
        let gap = 4 * joins.iter().map(|&join| dot(join, axis)).min().unwrap();
        gap * gap.abs() >= least * least.abs() * dot(axis, axis)
    })
}

#[test]
fn tetrahedra_keep_the_kerf_and_the_tolerance_exactly_when_an_axis_shows_it() {
    let (mut rng, mut seen) = (Rng::with_seed(2), [0; 2]);
    for _ in 0..1000 {
        let corners = [0; 2].map(|_| tetrahedron(&mut rng));
        let least = rng.choice([-2, -1, 0, 0, 0, 2, 4]).unwrap();
        let mut instance = roomy(corners.map(|own @ [a, b, c, d]| match least >= 0 && rng.bool() {
            true => polycubes::mesh(&[[a, b, c], [b, a, d], [c, b, d], [a, c, d]], NO_TURN),
            false => hull(&own),
        }));
        let [kerf, tolerance] = decimals([25 * least.max(0), 25 * (-least).max(0)], 2);
        instance.kerf = kerf;
        let shift: Cell = from_fn(|_| rng.i128(-2..=2));
        let common = skew_or_not(&mut rng);
        let placements = [(0, shift), (1, [0; 3])].map(|(item, at)| {
            let at = turned(common, at.map(|at| 100 * at)).map(|at| at + 5000);
            Placement::of_polyhedron(item, decimals(at, 2), decimals(common, 0))
        });
        let moved = corners[0].map(|corner| from_fn(|k| corner[k] + shift[k]));
        let expected = match (is_clear(&moved, &corners[1], least), is_clear(&moved, &corners[1], 0)) {
            (true, _) => vec![],
            (false, true) => vec![Kind::Kerf],
            (false, false) => vec![Kind::Overlap],
        };
        assert_eq!(kinds(&within(tolerance, &instance, &packed(placements))), expected, "{corners:?} {shift:?}");
        seen[expected.len()] += 1;
    }
    assert!(seen.iter().all(|&count| count > 300), "{seen:?}");
}

#[test]
fn a_volume_is_that_of_the_cells_and_never_more_when_cut_short() {
    let (mut rng, stop, mut short) = (Rng::with_seed(3), Stop::new(), 0);
    for round in 0..150 {
        let (blocks, skew) = (polycubes::blocks(&mut rng, 5), skew_or_not(&mut rng));
        let solids = Solids::new(&roomy([polycubes::any_shape(&mut rng, &blocks, skew)]), &stop).unwrap();
        let (solid, cuts) = (&solids.solids[0], if round % 3 == 0 { 10_000 } else { rng.usize(0..40) });
        let volume = solid.volume(cuts, &mut Ticker::new(&stop)).unwrap();
        let (found, truth) = (solid.frame.volume(&volume.least), Fraction::whole(polycubes::cells(&blocks).len()));
        assert!(if volume.is_complete { found == truth } else { found <= truth && cuts < 40 }, "{found} for {truth}");
        short += usize::from(!volume.is_complete);
    }
    assert!(short > 20);
}

#[test]
fn the_width_of_a_tetrahedron_is_how_deep_it_overlaps_itself() {
    let mut rng = Rng::with_seed(4);
    for _ in 0..60 {
        let corners = tetrahedron(&mut rng);
        let instance = Instance {
            rotation: Rotation::Free,
            ..Instance::strip([Some(50), None, Some(50)], one_each([hull(&corners)]))
        };
        let bounds = Solids::new(&instance, &Stop::new()).unwrap().bounds(&instance, &Stop::new()).unwrap();
        let quarters = bounds[1].value.unwrap().checked_mul(4000.into()).unwrap().units_floor(0).unwrap();
        let large = corners.map(|corner| corner.map(|at| 1000 * at));
        assert!(!is_clear(&large, &large, 1 - quarters) && is_clear(&large, &large, -1 - quarters), "{corners:?}");
    }
}

#[test]
fn no_bound_passes_a_packing_that_exists() {
    let (mut rng, stop) = (Rng::with_seed(5), Stop::new());
    for _ in 0..80 {
        // One item lies tightly in its box, and is given in another of the turns that it may take.
        let (blocks, turn) = (polycubes::blocks(&mut rng, 3), rng.choice(polycubes::quarter_turns()).unwrap());
        let (rotation, turn) = match rng.u8(0..4) {
            0 => (Rotation::None, NO_TURN),
            1 => (Rotation::Upright, [1, 0, 0, 1]),
            2 => (Rotation::Orthogonal, turn),
            _ => (Rotation::Free, times(skew_or_not(&mut rng), turn)),
        };
        let low: Cell = from_fn(|k| blocks.iter().map(|block| block[0][k]).min().unwrap());
        let sides = decimals(from_fn::<_, 3, _>(|k| blocks.iter().map(|block| block[1][k]).max().unwrap() - low[k]), 0);
        let items = one_each([polycubes::any_shape(&mut rng, &blocks, turn)]);
        let open = rng.usize(0..3);
        let mut instance = match rng.u8(0..4) {
            0 => Instance::fit(sides, items),
            1 => Instance::bins(sides, items),
            2 => Instance::strip((0..3).map(|k| (k != open).then_some(sides[k])), items),
            _ => Instance::volume((0..3).map(|k| (k != open && rng.bool()).then_some(sides[k])), items),
        };
        instance.rotation = rotation;
        let solution =
            packed([Placement::of_polyhedron(0, decimals(low.map(|at| -at), 0), decimals(inverse(turn), 0))]);
        let verdict = judge(&instance, &solution);
        assert_eq!(verdict.violations, []);
        for bound in Solids::new(&instance, &stop).unwrap().bounds(&instance, &stop).unwrap() {
            assert!(bound.value.is_some() && bound.value <= verdict.value, "{bound:?}");
            let is_exact = instance.rotation == Rotation::None && bound.method == "extent";
            assert!(!is_exact || bound.value == verdict.value);
        }
    }
}
