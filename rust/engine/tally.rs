//! From what is certain and what was sampled to an estimate of each quantity, and its precision.

use std::ops::Range;

use super::bounds::{Bounds, extremes, from_sides, steps};
use super::estimate::SCORE;
use super::{Column, Estimate, KnownLast, Masses, Observations, Proof, Skewed};

/// Fewer replications say too little about their own spread to give an interval.
const FEWEST_REPLICATIONS: u64 = 5;
/// The next replication is allowed to fall at least this many standard deviations away. The second
/// figure is for a caller who states how far one more state could move it.
const UNSEEN_DEVIATIONS: (f64, f64) = (3.0, 1.5);
/// Student's quantile costs about this many more replications than the normal one.
const STUDENT_REPLICATIONS: f64 = 2.5;
/// An open mass below this share of a probability cannot change its last bit.
const BELOW_LAST_BIT: f64 = f64::EPSILON / 16.0;
/// An error this small is met whatever was asked: floats lose their digits not far below it.
const NEGLIGIBLE: f64 = 1e-304;
/// Bounds this close leave sampling nothing to add. Looser ones may meet a tolerance too, but the
/// best estimate between them is still worth having.
const PINNED: f64 = 1e-12;

#[derive(Clone)]
pub struct Question {
    /// By region.
    pub values: Vec<f64>,
    /// No other region has any probability.
    pub possible: Range<usize>,
    /// Whether a tolerance is for the chance of passing each threshold, and not for the value.
    pub every_threshold: bool,
}

impl Question {
    /// Each quantity is a weighted sum of the regions' probabilities. In order, they are the value,
    /// each region's probability, and that of passing each threshold.
    pub fn quantities(&self) -> impl Iterator<Item = Vec<f64>> {
        let count = self.values.len();
        let within =
            move |set: Range<usize>| (0..count).map(|r| f64::from(set.contains(&r))).collect();
        let sets = (0..count).map(|r| r..r + 1).chain((1..count).map(move |r| r..count));
        std::iter::once(self.values.clone()).chain(sets.map(within))
    }
}

/// A column's number, its certain bounds, and how far one more state could move a replication
/// either way, if that is not the column's own `rise`.
pub type BoundedColumn = (usize, f64, f64, Option<f64>);

/// All that a run has proved.
pub struct Certain {
    pub masses: Masses,
    pub proofs: Vec<Proof>,
    /// The probability of the last region, if that is known exactly.
    pub last: Option<f64>,
    /// Whether it is exact only with nothing at all open.
    pub is_strict: bool,
}

impl Certain {
    fn is_exact(&self, possible: &Range<usize>) -> bool {
        let (mut reaching, share) = (0.0, if self.is_strict { 0.0 } else { BELOW_LAST_BIT });
        let has_regions = (0..possible.end).all(|region| {
            reaching += self.masses.open[region];
            region < possible.start || reaching <= share * self.masses.settled[region]
        });
        has_regions && self.masses.amounts.is_none_or(|sums| reaching <= share * sums.settled)
    }

    /// The tightest bounds on the sum of each region's weight times its probability.
    fn bounds(&self, possible: &Range<usize>, weights: &[f64], by_sides: Option<Bounds>) -> Bounds {
        let with_last = self.last.map(|probability| {
            let last = KnownLast { probability, stand_in: possible.start };
            let known = probability * (weights[weights.len() - 1] - weights[last.stand_in]);
            self.masses.bounds(possible, &KnownLast::weights(Some(last), weights.to_vec()), known)
        });
        let all = [Some(self.masses.bounds(possible, weights, 0.0)), with_last, by_sides];
        let support = extremes(weights[possible.clone()].iter().copied());
        let (least, most) =
            all.into_iter().flatten().fold(support, |a, b| (a.0.max(b.0), a.1.min(b.1)));
        // Two bounds that pin a quantity down may cross by a rounding error.
        extremes([least, most])
    }
}

/// The probability of passing one threshold: certain bounds, and a ceiling that may be assumed.
#[derive(Clone, Copy)]
pub struct Bracketed {
    pub least: f64,
    pub likely_most: f64,
    pub most: f64,
}

impl Bracketed {
    pub fn exactly(probability: f64) -> Self {
        Self { least: probability, likely_most: probability, most: probability }
    }
}

/// A quantity's column, with the observations that it is from.
type Sampled<'a> = Option<(&'a Observations, Column)>;

#[derive(Clone, Default)]
pub struct Tally {
    pub estimates: Vec<Estimate>,
    /// The quantities that a relative tolerance is for, each with what it is relative to.
    pub goals: Vec<(usize, f64)>,
    /// What is open could not change the last bit of any region's probability.
    pub is_exact: bool,
    pub samples: u64,
    /// The likeliest region. The others are measured from it, and it has 1 minus their probability.
    pub reference: usize,
    /// Per quantity, an observation's standard deviation and how far off the next one could be.
    spreads: Vec<(f64, f64)>,
    /// The samples in a replication, if there are any.
    replication_size: Option<f64>,
}

impl Tally {
    /// For the quantities of a question.
    pub fn of_regions(question: &Question, certain: &Certain, seen: Option<&Observations>) -> Self {
        let (Masses { settled, open, amounts }, possible) = (&certain.masses, &question.possible);
        let is_exact = certain.is_exact(possible);
        let seen = seen.filter(|_| !is_exact);
        // With no samples, all that is open counts for the best region that it can be in.
        let mut shares = seen.map_or(settled, |seen| &seen.given).clone();
        for region in 0..if is_exact { 0 } else { shares.len() } {
            match seen {
                Some(seen) => shares[region] += seen.columns[1 + region].mean,
                None => shares[region.max(possible.start)] += open[region],
            }
        }
        let likeliest = (0..shares.len()).rev().max_by(|&a, &b| shares[a].total_cmp(&shares[b]));
        let reference = likeliest.unwrap_or(0);
        let threshold = shares.len() - 2;
        let last = certain.last.map(|p| Proof { threshold, within: false, bounds: (p, p) });
        let proofs: Vec<_> = certain.proofs.iter().copied().chain(last).collect();
        let sides =
            (!proofs.is_empty()).then(|| certain.masses.far_sides(possible, &proofs, reference));

        let mut tally = Self { is_exact, reference, ..Self::default() };
        let sample = |quantity: usize| {
            let (seen, column) = (seen?, seen?.columns[quantity]);
            let least = f64::from(seen.are_replications) * UNSEEN_DEVIATIONS.0;
            Some((seen, column.reaching(least, column.least, column.greatest)))
        };
        if let Some((sums, bounds)) = amounts.zip(certain.masses.amount_bounds()) {
            let centre = sample(0).map_or(sums.settled + sums.open, |(_, column)| column.mean);
            tally.push(0.0, centre, if is_exact { (centre, centre) } else { bounds }, sample(0));
        }
        for (quantity, weights) in question.quantities().enumerate().skip(tally.estimates.len()) {
            let origin = weights[reference];
            let weights: Vec<f64> = weights.iter().map(|weight| weight - origin).collect();
            let given = seen.map_or(&shares, |seen| &seen.given).iter().zip(&weights);
            let known = given.fold(0.0, |sum, (mass, weight)| sum + mass * weight);
            let by_sides = sides.as_ref().map(|sides| from_sides(sides, &weights, reference));
            let bounds = (!is_exact).then(|| certain.bounds(possible, &weights, by_sides));
            let sample = sample(quantity);
            let sampled = sample.map_or(0.0, |(seen, column)| column.mean - seen.open * origin);
            tally.push(origin, known + sampled, bounds.unwrap_or((known, known)), sample);
        }
        tally.goals = match amounts {
            Some(_) => tally.goals_with_amounts(question),
            None => tally.goals_of(question),
        };
        tally
    }

    /// For the quantities of a question, with no samples. The estimates take each side at its least,
    /// and the intervals reach to its likely most.
    pub fn of_brackets(question: &Question, sides: &[Bracketed]) -> Self {
        let reference = question.possible.start;
        let is_exact = sides.iter().all(|side| side.least == side.most);
        let mut tally = Self { is_exact, reference, ..Self::default() };
        let far_sides = |top: fn(&Bracketed) -> f64| -> Vec<Bounds> {
            let ends = sides.iter().map(|side| (side.least, top(side))).enumerate();
            ends.map(|(k, ends)| if k < reference { (0.0, 0.0) } else { ends }).collect()
        };
        let (likely, certain) = (far_sides(|side| side.likely_most), far_sides(|side| side.most));
        for weights in question.quantities() {
            let terms = steps(&weights, reference).into_iter().zip(&certain);
            let offset = terms.fold(0.0, |sum, (step, side)| sum + step * side.0);
            let [(low, high), bounds] =
                [&likely, &certain].map(|sides| from_sides(sides, &weights, reference));
            tally.push(
                weights[reference],
                offset,
                if is_exact { (offset, offset) } else { bounds },
                None,
            );
            // Half the way to an end counts as an error that the next service may share.
            let end = |at: f64| {
                let deviation = (at - offset).abs() / 2.0 / SCORE;
                Skewed { mean: at / 2.0 + offset / 2.0, deviation, skewness: 0.0 }
            };
            if let Some(estimate) = tally.estimates.last_mut().filter(|_| !is_exact) {
                estimate.ends = Some((end(low), end(high)));
            }
        }
        tally.goals = tally.goals_of(question);
        tally
    }

    /// For some columns, of which the first `goals` are held to a tolerance.
    pub fn of_columns(seen: &Observations, columns: &[BoundedColumn], goals: usize) -> Self {
        let mut tally = Self::default();
        for &(index, least, most, unseen) in columns {
            let unseen = unseen.unwrap_or(seen.columns[index].rise);
            let column =
                Column { fall: unseen, rise: unseen, state_weight: unseen, ..seen.columns[index] };
            let column = column.reaching(UNSEEN_DEVIATIONS.1, column.mean, column.mean);
            tally.push(0.0, column.mean, (least, most), Some((seen, column)));
        }
        tally.goals = tally.estimates[..goals].iter().map(|each| each.offset).enumerate().collect();
        tally
    }

    fn push(&mut self, origin: f64, centre: f64, (least, most): Bounds, sample: Sampled) {
        let offset = centre.max(least).min(most);
        let mut estimate = Estimate { origin, offset, least, most, ..Estimate::default() };
        if let Some((seen, column)) = sample {
            let (count, deviation) = (seen.count as f64, column.deviation());
            let Column { fall, rise, .. } = column;
            self.replication_size = seen.are_replications.then(|| seen.samples as f64 / count);
            // With no spread at all the sample says nothing, and the bounds have it covered.
            if fall + rise > 0.0 && (!seen.are_replications || seen.count >= FEWEST_REPLICATIONS) {
                let end = |gap| Skewed::with_one_more(&column, count, centre, gap);
                let error = (deviation / (count - 1.0).sqrt()).max(column.state_weight / count);
                estimate.ends = Some((end(-fall), end(rise)));
                estimate.replicated = seen.are_replications.then_some((count - 1.0, error));
            }
            self.samples = seen.samples;
            self.spreads.push((deviation, fall.max(rise)));
        }
        self.estimates.push(estimate);
    }

    fn goals_of(&self, question: &Question) -> Vec<(usize, f64)> {
        let Question { values, possible, every_threshold } = question;
        if *every_threshold {
            let passing = (possible.start..possible.end - 1).map(|k| 1 + values.len() + k);
            let sides = passing.map(|quantity| (quantity, self.estimates[quantity].offset.abs()));
            return sides.map(|(quantity, side)| (quantity, side.min(1.0 - side))).collect();
        }
        let (Estimate { origin, offset, .. }, intact) = (self.estimates[0], values[possible.start]);
        let mut scale = (origin + offset).abs().min((origin - intact + offset).abs());
        if origin != intact {
            // The terminals are seldom as near as they can be, and that rare side needs its digits.
            let gap = |r: usize| (values[r] - origin).abs() * self.estimates[1 + r].offset;
            scale = scale.min(possible.clone().map(gap).sum());
        }
        vec![(0, scale)]
    }

    /// The mean amount and the chance of passing each threshold, each relative to itself.
    fn goals_with_amounts(
        &self,
        Question { values, possible, .. }: &Question,
    ) -> Vec<(usize, f64)> {
        let passing = (possible.start..possible.end - 1).map(|k| 1 + values.len() + k);
        let goal = |q: usize| (q, self.estimates[q].origin + self.estimates[q].offset);
        std::iter::once(0).chain(passing).map(goal).collect()
    }

    /// The widest of the goals' 95% half-widths, each relative to its scale.
    pub fn relative_error(&self) -> f64 {
        let widths = self.goals.iter().map(|&(q, scale)| (self.estimates[q].half_width(), scale));
        widths
            .filter(|&(half, _)| half >= NEGLIGIBLE)
            .fold(0.0, |most, (half, scale)| most.max(half / scale.abs()))
    }

    /// Whether there is no reason to go on. An `rtol` of 0 is met only by the exact answer.
    pub fn meets(&self, rtol: f64, most_samples: f64) -> bool {
        self.is_exact
            || self.samples as f64 >= most_samples
            || (rtol > 0.0 && self.relative_error() <= rtol)
    }

    /// About how many samples in all would reach `rtol`.
    pub fn samples_for(&self, rtol: f64) -> f64 {
        let each = self.goals.iter().map(|&(quantity, scale)| {
            let (Estimate { offset, least, most, .. }, target) =
                (self.estimates[quantity], rtol * scale / SCORE);
            if most - least <= NEGLIGIBLE.max(PINNED * offset.abs()) && rtol > 0.0 {
                return 0.0;
            }
            let Some((deviation, reach)) = self.spreads.get(quantity).filter(|_| target > 0.0)
            else {
                return f64::INFINITY;
            };
            // The squared error is about deviation² / n + reach² / n².
            let square = (deviation / target).powi(2);
            let count = (square + square.hypot(2.0 * reach / target)) / 2.0;
            self.replication_size.map_or(count, |size| (count + STUDENT_REPLICATIONS) * size)
        });
        each.fold(0.0, f64::max)
    }
}
