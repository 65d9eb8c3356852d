//! What sampling has shown of several quantities, one a column. Observations of one source add up.

use bytemuck::{Pod, Zeroable};

use super::bounds::extremes;
use super::{Masses, Question};

/// The outcomes of one quantity, by their moments.
#[derive(Clone, Copy, Default, Pod, Zeroable)]
#[repr(C)]
pub struct Column {
    pub mean: f64,
    /// The size of the largest outcome. As a unit it keeps the powers of 1e-200 from vanishing.
    pub unit: f64,
    /// The mean squared and cubed deviations from the mean, in units.
    pub moments: [f64; 2],
    /// The extreme outcomes so far or, for single samples, the extremes that are possible.
    pub least: f64,
    pub greatest: f64,
    /// How far down and up a kind of state that is still unseen could move an outcome.
    pub fall: f64,
    pub rise: f64,
    /// The most that a single state adds to an outcome.
    pub state_weight: f64,
    /// The mean with each outcome weighted by that of the first column. Only ratios need it.
    pub weighted_mean: f64,
}

impl Column {
    /// Each outcome comes after its share of the observations.
    pub fn of(outcomes: impl Iterator<Item = (f64, f64)> + Clone) -> Self {
        let seen = outcomes.filter(|&(share, _)| share > 0.0);
        let (least, greatest) = extremes(seen.clone().map(|(_, outcome)| outcome));
        let unit = least.abs().max(greatest.abs()).max(f64::MIN_POSITIVE);
        let mean: f64 = seen.clone().map(|(share, outcome)| share * outcome).sum();
        // Rounding must not give equal outcomes a spread.
        let mean = if least == greatest { least } else { mean };
        let deviations = seen.map(|(share, outcome)| (share, outcome / unit - mean / unit));
        let moments = [2, 3].map(|power| deviations.clone().map(|(s, d)| s * d.powi(power)).sum());
        Self { mean, unit, moments, least, greatest, ..Self::default() }
    }

    pub fn of_each(outcomes: impl ExactSizeIterator<Item = f64> + Clone) -> Self {
        let share = 1.0 / outcomes.len() as f64;
        Self::of(outcomes.map(|outcome| (share, outcome)))
    }

    /// From the `sums` of the first three powers of `count` outcomes, each from −1 to 1 times `unit`.
    pub fn of_powers(sums: [f64; 3], count: f64, unit: f64) -> Self {
        let [mean, square, cube] = sums.map(|sum| sum / count);
        let second = (square - mean * mean).max(0.0);
        let moments = [second, cube - mean * (3.0 * second + mean * mean)];
        Self { mean: mean * unit, unit: unit.max(f64::MIN_POSITIVE), moments, ..Self::default() }
    }

    /// With `amount` added to every outcome.
    pub fn shifted(self, amount: f64) -> Self {
        let [mean, least, greatest] = [self.mean, self.least, self.greatest].map(|x| x + amount);
        Self { mean, least, greatest, ..self }
    }

    pub fn moments_in(&self, unit: f64) -> [f64; 2] {
        let scale = self.unit / unit;
        [self.moments[0] * scale.powi(2), self.moments[1] * scale.powi(3)]
    }

    pub fn deviation(&self) -> f64 {
        self.moments[0].sqrt() * self.unit
    }

    /// With room for an unseen outcome from `low` to `high`, and so many `deviations` either way.
    pub fn reaching(self, deviations: f64, low: f64, high: f64) -> Self {
        let least = deviations * self.deviation();
        let (fall, rise) = (least.max(self.mean - low), least.max(high - self.mean));
        Self { fall: self.fall.max(fall), rise: self.rise.max(rise), ..self }
    }

    /// `other` has the share `theirs` of the observations, and `weight` of the first column's sum.
    /// The moments merge as in Chan, Golub and LeVeque (1979), so no digits cancel.
    fn merged(&self, other: &Self, theirs: f64, weight: f64) -> Self {
        let (ours, unit) = (1.0 - theirs, self.unit.max(other.unit));
        let (a, b) = (self.moments_in(unit), other.moments_in(unit));
        let gap = other.mean / unit - self.mean / unit;
        let skew = gap * ((ours - theirs) * gap * gap + 3.0 * (b[0] - a[0]));
        let between = [gap * gap, skew];
        Self {
            mean: self.mean + theirs * gap * unit,
            unit,
            moments: [0, 1].map(|i| ours * a[i] + theirs * b[i] + ours * theirs * between[i]),
            least: self.least.min(other.least),
            greatest: self.greatest.max(other.greatest),
            fall: self.fall.max(other.fall),
            rise: self.rise.max(other.rise),
            state_weight: self.state_weight.max(other.state_weight),
            weighted_mean: (1.0 - weight) * self.weighted_mean + weight * other.weighted_mean,
        }
    }
}

/// The sums of the first three powers of numbers from −1 to 1. They are kept as whole numbers, so
/// that the order in which threads add to them cannot change a bit.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Powers([i128; 3]);

impl Powers {
    /// It leaves room for 2³⁶ terms, and keeps the square of 1e-12.
    const ONE: f64 = (1u128 << 90) as f64;

    pub fn of(numbers: impl Iterator<Item = f64>) -> Self {
        let sums = numbers.fold([0.0; 3], |[a, b, c], x| [a + x, b + x * x, c + x * x * x]);
        Self(sums.map(|sum| (sum * Self::ONE) as i128))
    }

    pub fn add(&mut self, other: Self) {
        self.0.iter_mut().zip(other.0).for_each(|(sum, term)| *sum += term);
    }

    pub fn sums(self) -> [f64; 3] {
        self.0.map(|sum| sum as f64 / Self::ONE)
    }
}

/// A last region whose probability is known exactly. It is sampled as if it were `stand_in`.
#[derive(Clone, Copy)]
pub struct KnownLast {
    pub probability: f64,
    pub stand_in: usize,
}

impl KnownLast {
    /// The weights that are then sampled.
    pub fn weights(known: Option<Self>, mut weights: Vec<f64>) -> Vec<f64> {
        if let Some(Self { stand_in, .. }) = known {
            let last = weights.len() - 1;
            weights[last] = weights[stand_in];
        }
        weights
    }

    /// The probabilities that such a sample is added to.
    pub fn given(known: Option<Self>, mut settled: Vec<f64>) -> Vec<f64> {
        if let Some((Self { probability, stand_in }, last)) = known.zip(settled.last_mut()) {
            settled[stand_in] += std::mem::replace(last, probability) - probability;
        }
        settled
    }
}

/// Independent observations: single samples, or replications that each hold many.
#[derive(Clone, Default)]
pub struct Observations {
    pub count: u64,
    pub samples: u64,
    pub work: u64,
    pub are_replications: bool,
    /// If the first columns are a [`Question`]'s quantities: per region, the probability that they
    /// are to be added to, and the probability that they share out.
    pub given: Vec<f64>,
    pub open: f64,
    pub columns: Vec<Column>,
}

impl Observations {
    /// Samples of the open mass, counted by region.
    pub fn of_counts(
        question: &Question,
        masses: &Masses,
        last: Option<KnownLast>,
        counts: &[u64],
    ) -> Self {
        let (count, open) = (counts.iter().sum::<u64>(), masses.open.iter().sum::<f64>());
        let floor = masses.open.iter().position(|&mass| mass > 0.0).unwrap_or(0);
        let support = floor.max(question.possible.start)..question.possible.end;
        let column = |weights: Vec<f64>| {
            let weights = KnownLast::weights(last, weights);
            let (least, greatest) = extremes(support.clone().map(|region| open * weights[region]));
            let shares = counts.iter().map(|&n| n as f64 / count as f64);
            Column { least, greatest, ..Column::of(shares.zip(weights.iter().map(|w| open * w))) }
        };
        let (given, columns) =
            (KnownLast::given(last, masses.settled.clone()), question.quantities().map(column));
        Self { count, samples: count, given, open, columns: columns.collect(), ..Self::default() }
    }

    /// Each of `count` replications holds `size` samples.
    pub fn of_replications(count: usize, size: usize, work: u64, columns: Vec<Column>) -> Self {
        let (count, samples) = (count as u64, (count * size) as u64);
        Self { count, samples, work, are_replications: true, columns, ..Self::default() }
    }

    pub fn merged(&self, other: &Self) -> Self {
        let count = self.count + other.count;
        let theirs = other.count as f64 / count as f64;
        let sums = [self, other].map(|each| each.columns[0].mean * each.count as f64);
        let weight = if sums[1] == 0.0 { 0.0 } else { sums[1] / (sums[0] + sums[1]) };
        let pairs = self.columns.iter().zip(&other.columns);
        let columns = pairs.map(|(ours, other)| ours.merged(other, theirs, weight)).collect();
        let (samples, work) = (self.samples + other.samples, self.work + other.work);
        Self { count, samples, work, given: self.given.clone(), columns, ..*self }
    }

    /// The standard error of a mean, with room for one outcome that is off by `unseen`.
    fn error(&self, deviation: f64, unseen: f64) -> f64 {
        let count = self.count as f64;
        deviation.hypot(unseen / count.sqrt()) / (count - 1.0).max(1e-9).sqrt()
    }

    pub fn error_of_mean(&self, column: &Column) -> f64 {
        self.error(column.deviation(), column.fall.max(column.rise))
    }

    /// For a column's mean over the first one's, by the delta method. Neither is ever negative.
    pub fn error_of_ratio(&self, column: &Column) -> f64 {
        let (first, mean) = (&self.columns[0], column.mean.max(f64::MIN_POSITIVE));
        let relative = |column: &Column, mean: f64| (column.deviation() / mean).powi(2);
        let covariance = column.weighted_mean / mean - 1.0;
        let variance = relative(column, mean) + relative(first, first.mean) - 2.0 * covariance;
        self.error(variance.max(0.0).sqrt() * mean, column.rise) / first.mean
    }
}
