use super::*;
use crate::engine::Question;
use crate::methods::cutsets::Listing;
use crate::methods::far_sides::FarSides;
use crate::model::{Model, Reduced, plain};
use crate::testing::{assert_bounded, enumerate, grid, random_model};

/// Small models with one limit, each side of which is possible.
fn models(count: u64) -> impl Iterator<Item = (u64, Arc<Model>)> {
    (0..count).filter_map(|seed| {
        let mut model = random_model(seed, 12);
        model.rooted |= seed % 5 == 0;
        let model = model.with_limit(model.limits[seed as usize % model.limits.len()]);
        let model = Reduced::new(&model, &[], &Control::default()).model;
        let both = plain::region(&model, |_| true) < plain::region(&model, |_| false);
        both.then_some((seed, model))
    })
}

/// Checks the mean of 300 replications, to five standard errors and five unseen finds.
fn assert_unbiased(sampler: &Arc<RareSampler>, truth: f64, seed: u64) {
    let chances = sampler.event.system.chances.clone();
    let sides = FarSides {
        samplers: vec![(0, sampler.clone())],
        chances,
        reference: 0,
        last: None,
        bands: None,
    };
    let question = Question { values: vec![0.0, 1.0], possible: 0..2, every_threshold: false };
    let column =
        sides.observe(&question, seed, 0..300 * 512, false, &Control::default()).columns[0];
    let (mean, error) = (column.mean, column.deviation() / 299f64.sqrt());
    let band = 5.0 * error + 5.0 * (column.rise + column.fall) / 300.0;
    assert!((mean - truth).abs() <= band + 1e-12 * truth, "seed {seed}: {mean} is not {truth}");
    assert!(error < 0.1 * truth, "seed {seed}: an error of {error} says nothing of {truth}");
}

#[test]
fn every_way_agrees_with_enumeration_however_short_the_list() {
    for (seed, model) in models(80) {
        let truth = enumerate(&model);
        let ways = [Way::BrokenPaths, Way::Roulette, Way::Levels].map(|way| (Side::Beyond, way));
        for (side, way) in ways.into_iter().chain([(Side::Within, Way::Levels)]) {
            let mut event = RareEvent::new(model.clone().into(), side, seed);
            let (truth, budget) =
                (truth[usize::from(side == Side::Beyond)], [1.0, 2e4][seed as usize % 2]);
            while event.sampler.is_none() {
                event.improve(budget, 0.01, 1e9, Some(way), &Control::default());
                assert_bounded(truth, event.bounds, seed);
            }
            assert_unbiased(&event.sampler.unwrap(), truth, seed);
        }
    }
}

#[test]
fn the_list_holds_every_minimal_cutset_that_it_claims_to() {
    for (seed, model) in models(400) {
        let count = model.chances.len() as u32;
        let is_cut: Vec<bool> = (0..1u32 << count)
            .map(|down| plain::region(&model, |c| down >> c & 1 == 0) == 1)
            .collect();
        let mut listing = Listing::new(Arc::new(Requirements::new(&model)));
        for budget in [1.0, 1e4, 1e5, f64::INFINITY] {
            listing.grow(budget, 0.0, 1e9, &Control::default());
            let listed: Vec<usize> =
                listing.cutsets.iter().map(|set| set.iter().map(|c| 1 << c).sum()).collect();
            assert!(listed.iter().all(|&down| is_cut[down]), "seed {seed}");
            for down in (0..is_cut.len()).filter(|&down| is_cut[down]) {
                let members = || (0..count as usize).filter(|c| down >> c & 1 == 1);
                let is_minimal = members().all(|c| !is_cut[down ^ 1 << c]);
                let probability: f64 = members().map(|c| model.chances[c].down).product();
                let is_claimed = is_minimal && probability > listing.complete_to() * (1.0 + 1e-9);
                assert!(!is_claimed || listed.contains(&down), "seed {seed}");
            }
        }
        assert_eq!(listing.complete_to(), 0.0);
    }
}

#[test]
fn splitting_alone_reaches_a_very_rare_failure() {
    // The only cuts of four links are those around the two terminals.
    let model = Arc::new(grid(8, 1e-9, vec![18, 45], f64::INFINITY));
    let mut event = RareEvent::new(model.into(), Side::Beyond, 1);
    event.improve(0.0, 0.01, 1e9, Some(Way::Levels), &Control::default());
    let sampler = event.sampler.unwrap();
    assert!(sampler.listed.sets.is_empty());
    assert_unbiased(&sampler, 2e-36, 2);
}
