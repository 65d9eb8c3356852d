//! The likeliest minimal combinations of failures that lead to one region.

use std::sync::Arc;

use crate::control::Control;
use crate::kernel::{LANES, Lanes, Scratch};
use crate::measures::System;
use crate::methods::cutsets::{Listing, Requirements};
use crate::methods::listed::{Union, probability_of};
use crate::methods::partition::Partition;

/// The work of the first round of listing. Each further round has twice as much.
const FIRST_ROUND: f64 = 1e5;
const MOST_BYTES: f64 = 5e8;

enum Lister {
    Cutsets(Listing),
    /// Where the measure has no network to list cutsets in, the partition meets them too.
    Cells(Partition),
}

/// Up to `count` sorted sets of components, likeliest first, whose failure alone leads to `region`
/// and needs every one of them. No such set that is missing is likelier than the number returned.
pub fn likeliest(
    system: &System,
    region: usize,
    count: usize,
    most_work: f64,
    control: &Control,
) -> (Vec<Vec<u32>>, f64) {
    let probability = |set: &[u32]| probability_of(set, &system.chances);
    let beyond = system.at_threshold(region - 1);
    if !system.measure.is_monotone() && beyond.intact(control).is_some_and(|(at, _)| at > 0) {
        return (Vec::new(), 0.0);
    }
    let mut lister = match beyond.network() {
        Some(model) => Lister::Cutsets(Listing::new(Arc::new(Requirements::new(&model)))),
        None => Lister::Cells(Partition::new(beyond)),
    };
    let (mut best, mut spent) = ((Vec::new(), 1.0), 0.0);
    loop {
        let budget = FIRST_ROUND.max(spent);
        let likeliest_first =
            |sets: &[Vec<u32>]| Union::new(sets.iter(), &system.chances, f64::INFINITY);
        let (work, can_grow, listed, complete_to) = match &mut lister {
            Lister::Cutsets(listing) => {
                let (work, can_grow) = listing.grow(budget, 0.0, MOST_BYTES, control);
                (work, can_grow, likeliest_first(&listing.cutsets), listing.complete_to())
            }
            Lister::Cells(cells) => {
                let work = cells.grow(budget, MOST_BYTES, control);
                let sets: Vec<_> = cells.failures().collect();
                (work, work >= budget, likeliest_first(&sets), cells.likeliest_open())
            }
        };
        let mut scratch = Scratch::default();
        let causes = select(system, &listed, region, count, &mut scratch, control);
        if control.stopped() {
            return best;
        }
        spent += work + scratch.work as f64;
        let last = causes.get(count - 1).map_or(0.0, |set| probability(set));
        best = (causes, complete_to.max(last));
        // The margin covers the rounding in a sum of logarithms, where many sets are equally likely.
        if complete_to <= last * (1.0 + 1e-9) || !can_grow || spent > most_work {
            return best;
        }
    }
}

fn select(
    system: &System,
    listed: &Union,
    region: usize,
    count: usize,
    scratch: &mut Scratch,
    control: &Control,
) -> Vec<Vec<u32>> {
    let mut up = system.new_states();
    // Which of up to 512 sets of failures lead to the region.
    let mut in_region = |sets: &[Vec<u32>]| {
        let set_all = |up: &mut [Lanes], state| {
            (0..)
                .zip(sets)
                .for_each(|(lane, set)| set.iter().for_each(|&c| up[c as usize].set(lane, state)));
        };
        set_all(&mut up, false);
        let lanes = system.classify(&mut up, Lanes::first(sets.len()), scratch, control)[region];
        set_all(&mut up, true);
        lanes
    };
    let (sets, mut causes) =
        (listed.sets.iter().map(<[u32]>::to_vec).collect::<Vec<_>>(), Vec::new());
    for sets in sets.chunks(LANES) {
        for set in in_region(sets).ones().map(|lane| &sets[lane]) {
            let subsets: Vec<_> =
                (0..set.len()).map(|i| [&set[..i], &set[i + 1..]].concat()).collect();
            if !subsets.chunks(LANES).any(|subsets| in_region(subsets).any()) {
                causes.push(set.clone());
            }
            if causes.len() == count || control.stopped() {
                return causes;
            }
        }
    }
    causes
}
