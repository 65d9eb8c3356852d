//! Certain bounds, from settled masses and from what has been proved about single thresholds.

use std::ops::Range;

/// Bounds are widened by this share of their terms, which covers the rounding in them.
const ROUNDING: f64 = 1e-13;

pub type Bounds = (f64, f64);

/// How a method divides the probability between what it knows and what it samples.
#[derive(Clone, Debug)]
pub struct Masses {
    /// Per region, what is known to lie in it.
    pub settled: Vec<f64>,
    /// Per region, what is left to sampling and known to lie in it or in a later one.
    pub open: Vec<f64>,
    /// For a measure with amounts.
    pub amounts: Option<Amounts>,
}

/// The sums of amount times probability.
#[derive(Clone, Copy, Debug)]
pub struct Amounts {
    pub settled: f64,
    /// What the open states are known to add at least.
    pub open: f64,
}

/// Certain bounds on the probability of being beyond one threshold, or `within` it.
#[derive(Clone, Copy)]
pub struct Proof {
    pub threshold: usize,
    pub within: bool,
    pub bounds: Bounds,
}

pub fn extremes(numbers: impl IntoIterator<Item = f64>) -> Bounds {
    let none = (f64::INFINITY, f64::NEG_INFINITY);
    numbers.into_iter().fold(none, |(low, high), number| (low.min(number), high.max(number)))
}

fn sum(terms: impl Iterator<Item = Bounds>) -> Bounds {
    let widened = |(a, b): Bounds| (a - ROUNDING * a.abs(), b + ROUNDING * b.abs());
    terms.map(widened).fold((0.0, 0.0), |(low, high), (a, b)| (low + a, high + b))
}

impl Masses {
    pub fn unknown(region_count: usize) -> Self {
        let open = (0..region_count).map(|region| f64::from(region == 0)).collect();
        Self::new(vec![0.0; region_count], open)
    }

    pub fn new(settled: Vec<f64>, open: Vec<f64>) -> Self {
        Self { settled, open, amounts: None }
    }

    /// For the mean amount, if there is one.
    pub fn amount_bounds(&self) -> Option<Bounds> {
        let Amounts { settled, open } = self.amounts?;
        let (low, high) = sum([(settled, settled), (open, self.open.iter().sum())].into_iter());
        Some((low, high.min(1.0)))
    }

    /// For `known` plus the sum of each region's weight times its probability.
    pub fn bounds(&self, possible: &Range<usize>, weights: &[f64], known: f64) -> Bounds {
        let mut later = extremes([weights[possible.end - 1]]);
        let terms = (0..weights.len()).rev().flat_map(|region| {
            if possible.contains(&region) {
                later = extremes([later.0, later.1, weights[region]]);
            }
            let (settled, open) = (self.settled[region] * weights[region], self.open[region]);
            [(settled, settled), (open * later.0, open * later.1)]
        });
        sum(terms.chain([(known, known)]))
    }

    /// Per threshold, bounds on the probability of the side of it that `reference` is not on.
    pub fn far_sides(
        &self,
        possible: &Range<usize>,
        proofs: &[Proof],
        reference: usize,
    ) -> Vec<Bounds> {
        let count = self.settled.len() - 1;
        let far = |k| (0..=count).map(move |region| f64::from((region > k) == (k >= reference)));
        let mut sides: Vec<_> =
            (0..count).map(|k| self.bounds(possible, &far(k).collect::<Vec<_>>(), 0.0)).collect();
        for &Proof { threshold: k, within, bounds: (mut low, mut high) } in proofs {
            if within != (k < reference) {
                (low, high) = (1.0 - high - ROUNDING, 1.0 - low + ROUNDING);
            }
            sides[k] = (sides[k].0.max(low), sides[k].1.min(high));
        }
        // The farther a threshold is from the reference, the less likely is its far side.
        let later = (reference + 1..count).map(|k| (k - 1, k));
        let outward = later.chain((1..reference).rev().map(|k| (k, k - 1)));
        outward.clone().for_each(|(near, far)| sides[far].1 = sides[far].1.min(sides[near].1));
        outward.rev().for_each(|(near, far)| sides[near].0 = sides[near].0.max(sides[far].0));
        sides
    }
}

/// Per threshold, how the weight changes on crossing it away from `reference`.
pub fn steps(weights: &[f64], reference: usize) -> Vec<f64> {
    let rises = weights.windows(2).map(|pair| pair[1] - pair[0]).enumerate();
    rises.map(|(threshold, rise)| if threshold >= reference { rise } else { -rise }).collect()
}

/// For the weighted sum of the regions' probabilities, less the weight of `reference`.
pub fn from_sides(sides: &[Bounds], weights: &[f64], reference: usize) -> Bounds {
    let terms = steps(weights, reference).into_iter().zip(sides);
    sum(terms.map(|(step, (low, high))| extremes([step * low, step * high])))
}
