//! From replications of each threshold's rare side to observations of a question's quantities.

use std::ops::Range;
use std::sync::Arc;

use crate::control::Control;
use crate::engine::threads::in_order;
use crate::engine::{Column, KnownLast, Observations, Question, steps};
use crate::kernel::{LANES, Stream};
use crate::model::Chance;

/// An unbiased estimator of the probability of one side of a threshold.
pub trait FarSide: Send + Sync {
    /// One replication, and its work. Adds to each entry of `by_component`, which may have none,
    /// the part of it in which that component is down.
    fn total(&self, stream: Stream, by_component: &mut [f64], control: &Control) -> (f64, u64);

    fn weights(&self) -> Weights;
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
    /// For a measure with amounts, that of the intact network. The sampler after the last
    /// threshold's is then for what failures add to it, and alone gives the value and the gains.
    pub intact_amount: Option<f64>,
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
        let mut steps: Vec<_> = sampled.map(|weights| steps(&weights, self.reference)).collect();
        if self.intact_amount.is_some() {
            steps[0].fill(0.0);
            (0..).zip(&mut steps).for_each(|(column, steps)| steps.push(f64::from(column == 0)));
        }
        let width = steps.len() + chances.len();
        let step =
            |column: usize, threshold: usize| steps.get(column).unwrap_or(&steps[0])[threshold];
        let numbers = samples.start / LANES as u64..samples.end.div_ceil(LANES as u64);
        let replicate = |(): &mut (), number| {
            let (mut row, mut work) = (vec![0.0; width], 0);
            for (threshold, sampler) in &self.samplers {
                let mut down = vec![0.0; chances.len()];
                let stream = Stream::new(seed.wrapping_add(*threshold as u64), number);
                let (all, done) = sampler.total(stream, &mut down, control);
                let gains =
                    down.iter().zip(chances).map(|(down, c)| down - c.odds() * (all - down));
                let parts = std::iter::repeat_n(all, steps.len()).chain(gains).enumerate();
                parts.for_each(|(column, part)| row[column] += step(column, *threshold) * part);
                work += done;
            }
            (row, work)
        };
        let rows = in_order(numbers, control, || (), replicate);
        let weights: Vec<_> = self.samplers.iter().map(|(k, each)| (k, each.weights())).collect();
        let columns = (0..width).map(|index| {
            let mut column = Column::of_each(rows.iter().map(|(row, _)| row[index]));
            for &(threshold, Weights { fall, rise, state }) in &weights {
                let step = step(index, *threshold);
                let moves = [-fall * step, rise * step];
                column.fall = column.fall.max(-moves[0]).max(-moves[1]);
                column.rise = column.rise.max(moves[0]).max(moves[1]);
                column.state_weight = column.state_weight.max(state * step.abs());
            }
            column.shifted(self.intact_amount.filter(|_| index == 0).unwrap_or(0.0))
        });
        let work = rows.iter().map(|(_, work)| work).sum();
        let seen = Observations::of_replications(rows.len(), LANES, work, columns.collect());
        let usual = (0..question.values.len()).map(|region| f64::from(region == self.reference));
        let given = KnownLast::given(self.last, usual.collect());
        Observations { given, samples: seen.samples.min(samples.end - samples.start), ..seen }
    }
}
