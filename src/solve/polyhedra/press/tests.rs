use fastrand::Rng;

use super::*;
use crate::solve::polyhedra::axes::best_axis;
use crate::solve::polyhedra::fixtures;
use crate::solve::polyhedra::job::moved;
use crate::stop::Stop;

const MODELS: [Model; 2] = [Model::Phi, Model::QuasiPhi];

/// The least gap between parts of different pieces along a separating axis, by trying all pairs.
fn least_gap(job: &Job, scene: &Scene) -> f64 {
    let parts = |piece: &Piece| -> Vec<Hull> {
        job.kinds[piece.kind].parts.iter().map(|part| moved(part, DMat3::from_quat(piece.turn), piece.at)).collect()
    };
    let (pieces, mut least): (Vec<Vec<Hull>>, f64) = (scene.pieces.iter().map(parts).collect(), f64::MAX);
    for (index, piece) in pieces.iter().enumerate() {
        for (ours, theirs) in
            piece.iter().flat_map(|ours| pieces[..index].iter().flatten().map(move |theirs| (ours, theirs)))
        {
            least = least.min(-best_axis(ours, theirs, DMat3::IDENTITY, DVec3::ZERO).offset);
        }
    }
    least
}

#[test]
fn the_gradient_is_that_of_the_energy() {
    for model in MODELS {
        let (mut rng, mut agreed) = (Rng::with_seed(1), 0);
        for case in 0..60 {
            let job = fixtures::job(4, [None, Some(2.5), None], [0.0, 0.05][case % 2], &mut rng);
            let mut press = Press::new(&job, &fixtures::scene(&job, 2.5, &mut rng), model);
            press.pressure = 0.02;
            press.relax(0.0, 6, &Stop::new());
            let mut gradient = Vec::new();
            (0..30).for_each(|_| _ = press.evaluate(&mut gradient));
            let way: Vec<f64> = gradient.iter().map(|_| rng.f64() - 0.5).collect();
            let slope: f64 = way.iter().zip(&gradient).map(|(way, pull)| way * pull).sum();
            press.mark();
            let [ahead, behind] = [1e-6, -1e-6].map(|length| {
                let mut press = press.clone();
                press.step(&way, length);
                press.evaluate(&mut Vec::new())
            });
            agreed += usize::from(((ahead - behind) / 2e-6 - slope).abs() < 1e-4);
        }
        // The rest lie on a crease, where a pair changes its plane.
        assert!(agreed >= 54, "{model:?}: {agreed}");
    }
}

#[test]
fn pairs_that_are_skipped_or_not_listed_do_not_overlap() {
    for model in MODELS {
        let (mut rng, mut hardened) = (Rng::with_seed(2), 0);
        for _ in 0..10 {
            let job = fixtures::job(6, [None; 3], 0.0, &mut rng);
            let mut press = Press::new(&job, &fixtures::scene(&job, 5.0, &mut rng), model);
            press.pressure = 0.004;
            press.shake(&mut Vec::new(), 0.3, 200, &mut rng);
            press.hop(3, &mut rng, &Stop::new());
            if let Some(scene) = press.harden(f64::INFINITY, &Stop::new()) {
                assert!((0.0..1e-3).contains(&least_gap(&job, &scene)));
                hardened += 1;
            }
        }
        assert!(hardened >= 7, "{model:?}: {hardened}");
    }
}
