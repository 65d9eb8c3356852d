//! The search and the proof against every affordable choice, each enumerated.

use std::sync::Arc;

use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use super::*;
use crate::control::Control;
use crate::methods::failed_states::{Choice, Kind};
use crate::testing::{chance, enumerate, random_model};

const SOURCE: Choice = Choice { kind: Kind::Any, rtol: 0.05, most_work: 1e7, most_bytes: 1e9 };

const OFFERS: u32 = 5;

/// Some offers build links, some share a component, and with `odd` some do harm.
fn random_offers(seed: u64, odd: bool) -> Offers {
    let rng = &mut Xoshiro256PlusPlus::seed_from_u64(seed);
    let mut model = random_model(seed, 7);
    let count = model.chances.len();
    for _ in 0..2 {
        model.chances[rng.random_range(0..count)] = chance(1.0);
    }
    let offers = (0..OFFERS).map(|_| {
        let changes = (0..rng.random_range(1..=2)).map(|_| {
            let component = rng.random_range(0..count);
            let safer = model.chances[component].down * rng.random_range(0.0..0.5);
            (component as u32, chance(if odd && rng.random_bool(0.3) { 0.4 } else { safer }), None)
        });
        Offer {
            changes: changes.collect(),
            cost: f64::from(rng.random_range(0..4)),
            widenings: vec![],
        }
    });
    let offers: Vec<_> = offers.collect();
    let mut values: Vec<f64> = (0..model.region_count()).map(|_| rng.random()).collect();
    if !odd {
        values.sort_by(f64::total_cmp);
    }
    Offers::new(model.into(), Objective { values, ..Objective::default() }, &offers)
}

fn value(offers: &Offers, choice: &[u32]) -> f64 {
    let model = offers.system.repriced(&offers.chances(choice)).network().unwrap();
    enumerate(&model).iter().zip(&offers.objective.values).map(|(p, value)| p * value).sum()
}

fn lowest(offers: &Offers, budget: f64) -> f64 {
    let members = |set: u32| (0..OFFERS).filter(|offer| set >> offer & 1 == 1).collect::<Vec<_>>();
    let affordable = (0..1 << OFFERS).map(members).filter(|choice| offers.cost(choice) <= budget);
    affordable.map(|choice| value(offers, &choice)).fold(f64::INFINITY, f64::min)
}

#[test]
fn the_proof_alone_finds_the_best_choice() {
    for seed in 0..200 {
        let offers = random_offers(seed, seed % 2 == 0);
        let (best, is_complete, _) = prove(&offers, 4.0, vec![], 0.0, 1e9, &Control::default());
        assert!(is_complete && offers.cost(&best) <= 4.0, "seed {seed}");
        assert!(value(&offers, &best) <= lowest(&offers, 4.0) * (1.0 + 1e-9), "seed {seed}");
    }
}

#[test]
fn a_proof_without_the_work_to_finish_claims_nothing() {
    for offers in (0..50).map(|seed| random_offers(seed, false)) {
        let (_, is_complete, _) = prove(&offers, 4.0, vec![], 0.0, 100.0, &Control::default());
        assert!(!is_complete);
    }
}

#[test]
fn the_search_alone_comes_within_half_a_percent() {
    let control = Control::default();
    for seed in 0..100 {
        let offers = Arc::new(random_offers(seed, false));
        let mut search = PlanSearch::new(offers.clone(), SOURCE, seed, &Control::default());
        search.start(4.0, &[], &control);
        search.improve(1e8, &control);
        let (found, best) = (value(&offers, search.best()), lowest(&offers, 4.0));
        assert!(offers.cost(search.best()) <= 4.0, "seed {seed}");
        assert!(found <= 1.005 * best, "seed {seed}: {found} for {best}");
    }
}
