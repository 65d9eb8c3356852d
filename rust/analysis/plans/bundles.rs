//! Offers that help only together, such as the spans of one new route.
//!
//! Each failed state is given every offer that does not rescue it alone. Where they rescue it
//! between them, they are taken away again one by one, the costly ones first, and put back if the
//! state fails without them. What remains is a minimal bundle. All 512 lanes do this at once.

use std::collections::BTreeMap;

use rand::RngExt;
use rayon::prelude::*;

use super::offers::{Grade, Offers};
use super::sample::Sample;
use super::trial::{GradedBatch, Trial};
use crate::control::Control;
use crate::kernel::{LANES, Lanes, Stream};

/// Each batch has its own order of the offers, and so finds other bundles.
const BATCHES: usize = 2;

/// Bundles of the `open` offers to add to `choice`, each within `room`; and the work done.
pub fn bundles(
    offers: &Offers,
    sample: &Sample,
    choice: &[u32],
    open: &[u32],
    room: f64,
    seed: u64,
    control: &Control,
) -> (Vec<Vec<u32>>, f64) {
    let (start, grading) = (offers.difference(&sample.choice, choice), offers.grading(choice));
    let batches =
        sample.strata.iter().filter(|stratum| stratum.step.rise > 0.0).flat_map(|stratum| {
            stratum.batches.iter().take(BATCHES).map(|batch| (&stratum.step, batch))
        });
    let batches: Vec<_> = batches.collect();
    let found = batches.par_iter().enumerate().map(|(number, &(step, batch))| {
        let mut trial = Trial::new(&step.system, batch, &start, control);
        let mut taken = vec![Lanes::NONE; offers.costs.len()];
        for &offer in open {
            let alone = trial.rescued_by(&offers.regraded((choice, &grading), &[offer]));
            taken[offer as usize] = trial.failing & !alone;
        }
        let random = &mut Stream::new(seed, number as u64).scalar;
        let mut order: Vec<_> = (open.iter())
            .map(|&offer| (offers.costs[offer as usize] * random.random_range(1.0..3.0), offer))
            .collect();
        order.sort_by(|a, b| b.0.total_cmp(&a.0));
        let order: Vec<u32> = order.into_iter().map(|(_, offer)| offer).collect();
        (minimal_bundles(offers, batch, &mut trial, taken, &order), trial.work())
    });
    let (mut worth, mut work) = (BTreeMap::<Vec<u32>, f64>::new(), 0.0);
    for ((step, batch), (lanes, done)) in batches.iter().zip(found.collect::<Vec<_>>()) {
        for bundle in lanes {
            *worth.entry(bundle).or_default() += step.rise * batch.probability;
        }
        work += done;
    }
    (offers.worthiest(worth, room), work)
}

/// Per lane, the offers that it cannot do without. `taken` has the lanes that each starts in.
fn minimal_bundles(
    offers: &Offers,
    batch: &GradedBatch,
    trial: &mut Trial,
    mut taken: Vec<Lanes>,
    order: &[u32],
) -> Vec<Vec<u32>> {
    let without = trial.up.clone();
    let apply = |offer: u32, taken: &[Lanes], up: &mut [Lanes]| {
        for &grade in &offers.grades_of[offer] {
            let component = offers.grades[grade as usize].component;
            let mended = offers.grades_for[component].iter().filter_map(|&other| {
                let Grade { offer, partner, .. } = offers.grades[other as usize];
                let both = taken[offer? as usize] & taken[partner.or(offer)? as usize];
                Some(both & batch.up_at_grade[other as usize])
            });
            up[component as usize] = mended.fold(without[component as usize], |all, one| all | one);
        }
    };
    order.iter().for_each(|&offer| apply(offer, &taken, &mut trial.up));
    let rescued = trial.within(trial.failing);
    let mut bundles = vec![Vec::new(); LANES];
    for &offer in order {
        let tried = std::mem::take(&mut taken[offer as usize]) & rescued;
        apply(offer, &taken, &mut trial.up);
        let needed = tried & !trial.within(tried);
        taken[offer as usize] = needed;
        apply(offer, &taken, &mut trial.up);
        needed.ones().for_each(|lane| bundles[lane].push(offer));
    }
    bundles.iter_mut().for_each(|bundle| bundle.sort_unstable());
    bundles
}
