//! From replications of each threshold's rare side to observations of a question's quantities.

use std::ops::Range;
use std::sync::Arc;

use crate::control::Control;
use crate::engine::threads::in_order;
use crate::engine::{Column, KnownLast, Observations, Question, steps};
use crate::kernel::{LANES, Stream};
use crate::measures::System;
use crate::model::Chance;

/// An unbiased estimator of the probability of one side of a threshold.
pub trait FarSide: Send + Sync {
    /// One replication, and its work. Adds to each entry of `by_component`, which may have none,
    /// the part of it in which that component is down.
    fn total(&self, stream: Stream, by_component: &mut [f64], control: &Control) -> (f64, u64);

    /// The same, and the mean part of the amount that lies in `band`, which `by_component` is then
    /// about. Only samplers of a system's own states have it.
    fn total_in(&self, _: Band, _: Stream, _: &mut [f64], _: &Control) -> ([f64; 2], u64) {
        unreachable!("these states have no amounts")
    }

    fn weights(&self) -> Weights;
}

/// The amounts of a system from `low` to `high`. One above them counts for the whole band.
#[derive(Clone, Copy)]
pub struct Band<'a> {
    pub system: &'a System,
    pub low: f64,
    pub high: f64,
}

/// What single states can do to a replication.
pub struct Weights {
    /// How far down and up a kind of state that is still unseen could move it.
    pub fall: f64,
    pub rise: f64,
    /// The most that one state adds.
    pub state: f64,
}

/// The samplers of some thresholds, each for the side of it that `reference` is not on.
pub struct FarSides {
    pub samplers: Vec<(usize, Arc<dyn FarSide>)>,
    pub chances: Arc<[Chance]>,
    pub reference: usize,
    pub last: Option<KnownLast>,
    /// For a measure with amounts: its system, and by sampler the band of them that it answers for.
    /// They add up to all from the intact network's on, so the rarest amounts have their own sampler.
    /// A sampler may be for the threshold after the last, which serves its band alone.
    pub bands: Option<(System, Vec<(f64, f64)>)>,
}

impl FarSides {
    /// The replications that hold the samples numbered `samples`, or the first of them if `control`
    /// stops. The columns are the question's quantities, then each component's gain if asked for.
    pub fn observe(
        &self,
        question: &Question,
        seed: u64,
        samples: Range<u64>,
        gains: bool,
        control: &Control,
    ) -> Observations {
        let chances = &self.chances[..if gains { self.chances.len() } else { 0 }];
        let sampled = question.quantities().map(|weights| KnownLast::weights(self.last, weights));
        let steps: Vec<_> = sampled.map(|weights| steps(&weights, self.reference)).collect();
        let width = steps.len() + chances.len();
        let band = |sampler: usize| {
            let (system, bands) = self.bands.as_ref()?;
            Some(Band { system, low: bands[sampler].0, high: bands[sampler].1 })
        };
        // The columns of the value and of the gains take a band's amounts as they are.
        let is_amount = |column: usize| self.bands.is_some() && !(1..steps.len()).contains(&column);
        let step = |column: usize, threshold: usize| {
            steps.get(column).unwrap_or(&steps[0]).get(threshold).copied().unwrap_or(0.0)
        };
        let numbers = samples.start / LANES as u64..samples.end.div_ceil(LANES as u64);
        let replicate = |(): &mut (), number| {
            let (mut row, mut work) = (vec![0.0; width], 0);
            for (index, (threshold, sampler)) in self.samplers.iter().enumerate() {
                let mut down = vec![0.0; chances.len()];
                let stream = Stream::new(seed.wrapping_add(*threshold as u64), number);
                let ([probability, all], done) = match band(index) {
                    Some(band) => sampler.total_in(band, stream, &mut down, control),
                    None => {
                        let (all, done) = sampler.total(stream, &mut down, control);
                        ([all; 2], done)
                    }
                };
                let gains =
                    down.iter().zip(chances).map(|(down, c)| down - c.odds() * (all - down));
                let regions = std::iter::repeat_n(probability, steps.len() - 1);
                for (column, part) in std::iter::once(all).chain(regions).chain(gains).enumerate() {
                    row[column] +=
                        part * if is_amount(column) { 1.0 } else { step(column, *threshold) };
                }
                work += done;
            }
            (row, work)
        };
        let rows = in_order(numbers, control, || (), replicate);
        let weights: Vec<_> = self.samplers.iter().map(|(k, each)| (k, each.weights())).collect();
        let intact =
            self.bands.iter().flat_map(|(_, bands)| bands).map(|band| band.0).reduce(f64::min);
        let columns = (0..width).map(|index| {
            let mut column = Column::of_each(rows.iter().map(|(row, _)| row[index]));
            for (sampler, &(threshold, Weights { fall, rise, state })) in weights.iter().enumerate()
            {
                let band = band(sampler).filter(|_| is_amount(index));
                let step =
                    band.map_or_else(|| step(index, *threshold), |band| band.high - band.low);
                let moves = [-fall * step, rise * step];
                column.fall = column.fall.max(-moves[0]).max(-moves[1]);
                column.rise = column.rise.max(moves[0]).max(moves[1]);
                column.state_weight = column.state_weight.max(state * step.abs());
            }
            column.shifted(intact.filter(|_| index == 0).unwrap_or(0.0))
        });
        let work = rows.iter().map(|(_, work)| work).sum();
        let seen = Observations::of_replications(rows.len(), LANES, work, columns.collect());
        let usual = (0..question.values.len()).map(|region| f64::from(region == self.reference));
        let given = KnownLast::given(self.last, usual.collect());
        Observations { given, samples: seen.samples.min(samples.end - samples.start), ..seen }
    }
}
