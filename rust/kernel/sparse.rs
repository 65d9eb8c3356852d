//! Drawing single states at the cost of their failures, and choosing among weighted things.

use rand::{Rng, RngExt};
use rand_distr::{Distribution, Poisson};

use super::{Alias, LANES, Lanes};
use crate::model::{Chance, Lists};

/// A Poisson number of hits falls on the components, and one that is hit is down. The chance of
/// no hit is exp(−hazard), so a hazard of −ln(up) gives each component its own probability.
pub struct SparseStates {
    hits: Option<(Poisson<f64>, Alias)>,
    certain: Vec<u32>,
}

impl SparseStates {
    pub fn new(chances: impl Iterator<Item = Chance>) -> Self {
        let mut hazards: Vec<f64> = chances.map(|chance| chance.flipped().weight()).collect();
        let mut certain = Vec::new();
        for (component, hazard) in (0u32..).zip(&mut hazards).filter(|(_, h)| h.is_infinite()) {
            certain.push(component);
            *hazard = 0.0;
        }
        let count = Poisson::new(hazards.iter().sum()).ok();
        Self { hits: count.map(|count| (count, Alias::new(&hazards))), certain }
    }

    /// Adds the failures of a fresh state to `down`, and leaves it sorted and free of repeats.
    pub fn add_to(&self, down: &mut Vec<u32>, rng: &mut impl Rng) {
        down.extend(&self.certain);
        if let Some((count, picker)) = &self.hits {
            let count = count.sample(rng) as usize;
            down.extend((0..count).map(|_| picker.pick(rng.next_u64()) as u32));
        }
        down.sort_unstable();
        down.dedup();
    }
}

/// By lane, the components that are down. Those outside `lanes` have none.
pub fn failures_by_lane(up: &[Lanes], lanes: Lanes) -> Lists<u32> {
    let mut pairs = Vec::new();
    for (component, &up) in (0u32..).zip(up).filter(|&(_, &up)| (lanes & !up).any()) {
        pairs.extend((lanes & !up).ones().map(|lane| (lane as u32, component)));
    }
    Lists::group(LANES, pairs.iter().copied())
}

/// Chances to pick with: half in proportion to `weights`, and half to weight times rate.
///
/// Neither a sum of weights nor a sum of weighted rates then has more than twice the second moment
/// that it would have under its own best chances.
pub fn favouring(weights: &[f64], rates: impl Iterator<Item = f64>) -> Vec<f64> {
    let total: f64 = weights.iter().sum();
    let pairs: Vec<(f64, f64)> = weights.iter().map(|weight| weight / total).zip(rates).collect();
    let mean: f64 = pairs.iter().map(|(share, rate)| share * rate).sum();
    let lift = |rate: f64| if mean > 0.0 { (1.0 + rate / mean) / 2.0 } else { 1.0 };
    pairs.into_iter().map(|(share, rate)| share * lift(rate)).collect()
}

/// One of `components` in proportion to its rate. The `rates` add up to `total`, above 0.
pub fn pick(
    components: &[u32],
    mut rates: impl Iterator<Item = f64>,
    total: f64,
    rng: &mut impl Rng,
) -> u32 {
    let mut left = total * rng.random::<f64>();
    let reached = rates.position(|rate| {
        left -= rate;
        left < 0.0
    });
    components[reached.unwrap_or(components.len() - 1)]
}
