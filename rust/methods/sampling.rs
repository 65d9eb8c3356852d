//! What the sampling methods share: blocks of batches, spread over threads and counted by region.

use std::ops::Range;

use crate::control::Control;
use crate::engine::threads::share_out;
use crate::engine::{Column, Masses, Powers};
use crate::kernel::{LANES, Lanes, Scratch, Stream, Width};
use crate::measures::System;

/// A way to draw independent states from the open part of the state space.
pub trait Sampler: Send + Sync {
    fn system(&self) -> &System;

    /// When nothing is open, `draw` is never called.
    fn masses(&self) -> Masses;

    /// Fills `up` with 512 independent states, in any order, and returns the work it took.
    /// The states mean nothing once `control` has stopped.
    fn draw(&self, stream: &mut Stream, up: &mut [Lanes], control: &Control) -> u64;
}

/// Counts add up, so they do not depend on who drew which block.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Counts {
    /// Samples per region.
    pub regions: Vec<u64>,
    /// If asked for: at `region * components + component`, those in which the component was down.
    pub down: Vec<u64>,
    /// With amounts: those of all samples, less the intact network's. Then, if asked for, the same
    /// by component for the samples in which it was down.
    pub amounts: Vec<Powers>,
    pub intact_amount: f64,
    pub work: u64,
}

impl Counts {
    pub fn new(system: &System, by_component: bool) -> Self {
        let regions = system.region_count();
        let components = if by_component { system.chances.len() } else { 0 };
        let (cells, sums) = if system.measure.has_amounts() {
            (0, 1 + components)
        } else {
            (regions * components, 0)
        };
        let (down, amounts) = (vec![0; cells], vec![Powers::default(); sums]);
        Self { regions: vec![0; regions], down, amounts, ..Self::default() }
    }

    fn record_amounts(&mut self, amounts: &[f64], mut lanes: Lanes, up: &[Lanes]) {
        let Some((all, by_component)) = self.amounts.split_first_mut() else { return };
        let excess = |lane: usize| amounts[lane] - self.intact_amount;
        lanes.ones().for_each(|lane| lanes.set(lane, excess(lane) != 0.0));
        all.add(Powers::of(lanes.ones().map(excess)));
        for (sums, &up) in by_component.iter_mut().zip(up).filter(|&(_, &up)| (lanes & !up).any()) {
            sums.add(Powers::of((lanes & !up).ones().map(excess)));
        }
    }

    /// For a measure with amounts: the column of the mean amount, and then any gains as below.
    pub fn amount_columns(&self, system: &System, masses: &Masses) -> Vec<Column> {
        let Some((sums, all)) = masses.amounts.zip(self.amounts.first()) else { return Vec::new() };
        let (total, open) = (self.regions.iter().sum::<u64>() as f64, masses.open.iter().sum());
        let mean = Column::of_powers(all.sums(), total, open).shifted(open * self.intact_amount);
        let mean = Column { least: 0.0, greatest: open, ..mean }.shifted(sums.settled);
        let gains = self.amounts[1..].iter().zip(system.chances.iter()).map(|(down, chance)| {
            let (down, all, factor) = (down.sums(), all.sums(), -chance.odds());
            let sums = [0, 1, 2].map(|i| down[i] + (all[i] - down[i]) * factor.powi(i as i32 + 1));
            Column { rise: open * chance.odds().max(1.0), ..Column::of_powers(sums, total, open) }
        });
        std::iter::once(mean).chain(gains).collect()
    }

    /// Counts one batch, given its lanes by region.
    pub fn record(&mut self, regions: &[Lanes], up: &[Lanes]) {
        let components = self.down.len() / regions.len();
        Width::widest().run(
            #[inline(always)]
            || {
                for (region, &lanes) in regions.iter().enumerate().filter(|(_, lanes)| lanes.any())
                {
                    self.regions[region] += lanes.count();
                    for (down, &up) in
                        self.down[region * components..][..components].iter_mut().zip(up)
                    {
                        *down += (lanes & !up).count();
                    }
                }
            },
        );
    }

    /// Per component, its part in the gain: a sample counts `worths[region]` if the component is
    /// down in it, and that times minus its odds of failure if it is up.
    pub fn gains(&self, system: &System, worths: &[f64]) -> impl Iterator<Item = Column> {
        let (total, count) = (self.regions.iter().sum::<u64>() as f64, system.chances.len());
        let largest = worths.iter().fold(0.0, |most: f64, worth| most.max(worth.abs()));
        system.chances.iter().enumerate().map(move |(component, chance)| {
            let outcomes = worths.iter().enumerate().flat_map(|(region, &worth)| {
                let down = self.down[region * count + component];
                let up = self.regions[region] - down;
                [(down as f64 / total, worth), (up as f64 / total, -worth * chance.odds())]
            });
            Column { rise: largest * chance.odds().max(1.0), ..Column::of(outcomes) }
        })
    }

    pub fn add(&mut self, other: &Self) {
        let pairs = self.regions.iter_mut().zip(&other.regions);
        pairs.chain(self.down.iter_mut().zip(&other.down)).for_each(|(sum, count)| *sum += count);
        self.amounts.iter_mut().zip(&other.amounts).for_each(|(sums, &more)| sums.add(more));
        self.work += other.work;
    }
}

/// Samples per block. It depends on the measure alone, and keeps a block to a few milliseconds.
pub fn block_size(system: &System) -> u64 {
    let most = if system.measure.traffic().is_some() { 1 } else { 8 };
    (LANES * (1024 / system.measure.size().max(1)).clamp(1, most)) as u64
}

/// Draws the samples numbered `samples`, which must start at a multiple of [`block_size`].
/// If `control` stops, the counts are those of the batches that were finished.
pub fn count(
    sampler: &dyn Sampler,
    seed: u64,
    samples: Range<u64>,
    by_component: bool,
    control: &Control,
) -> Counts {
    let system = sampler.system();
    let size = block_size(system);
    let blocks = samples.start / size..samples.end.div_ceil(size);
    let intact = system.measure.has_amounts().then(|| system.intact(control)).flatten();
    let intact_amount = intact.map_or(0.0, |(_, amount)| amount);
    let mut total = Counts { intact_amount, ..Counts::new(system, by_component) };
    let fresh = || (total.clone(), system.new_states(), Scratch::default());
    let workers = share_out(blocks, control, fresh, |(counts, up, scratch), block| {
        let mut stream = Stream::new(seed, block);
        for first in (block * size..samples.end.min((block + 1) * size)).step_by(LANES) {
            let work = sampler.draw(&mut stream, up, control);
            let lanes = some_lanes(samples.end - first, &mut stream);
            let regions = system.classify(up, lanes, scratch, control);
            if control.stopped() {
                return;
            }
            counts.record(regions, up);
            counts.record_amounts(&scratch.amounts, lanes, up);
            counts.work += work + std::mem::take(&mut scratch.work);
        }
    });
    workers.iter().for_each(|(counts, ..)| total.add(counts));
    total
}

/// `count` lanes, or all. They are chosen at random because a sampler may sort its states.
pub fn some_lanes(count: u64, stream: &mut Stream) -> Lanes {
    if count >= LANES as u64 {
        return Lanes::ALL;
    }
    let mut lanes = Lanes::NONE;
    let chosen = rand::seq::index::sample(&mut stream.scalar, LANES, count as usize);
    chosen.into_iter().for_each(|lane| lanes.set(lane, true));
    lanes
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::methods::partition::OpenCells;
    use crate::testing::{assert_sampled, enumerate, random_model};

    #[test]
    fn crude_sampling_agrees_with_enumeration() {
        let control = Control::default();
        for seed in 0..200 {
            let model = random_model(seed, 9);
            let crude = OpenCells::crude(model.clone().into());
            let counts = count(&crude, seed, 0..50_001, false, &control);
            assert_eq!(counts.regions.iter().sum::<u64>(), 50_001);
            assert_sampled(&counts.regions, &enumerate(&model), seed);
        }
    }

    #[test]
    fn counts_do_not_depend_on_how_the_samples_are_divided() {
        let control = Control::default();
        let crude = OpenCells::crude(random_model(3, 30).into());
        let middle = 3 * block_size(crude.system());
        let mut parts = count(&crude, 1, 0..middle, true, &control);
        parts.add(&count(&crude, 1, middle..40_000, true, &control));
        assert_eq!(parts, count(&crude, 1, 0..40_000, true, &control));
    }
}
