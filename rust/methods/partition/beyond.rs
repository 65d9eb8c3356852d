//! The cells of a partition as a source of failed states.
//!
//! A state beyond the limit lies either in a cell that is settled there or in an open cell. The
//! first kind is drawn directly: pick a cell, and draw the components that it leaves free. The
//! second kind is drawn from all the open cells, and kept if the measure finds it beyond the limit.
//! A tree that has not grown is one open cell, which makes this crude sampling.

use rand::{Rng, RngExt};

use super::{OpenCells, Partition, Settled};
use crate::control::Control;
use crate::costs::time::{CLEARED_COMPONENT, DRAWN_COMPONENT, DRAWN_STATE};
use crate::kernel::sparse::{failures_by_lane, favouring};
use crate::kernel::{Alias, LANES, Lanes, Scratch, Stream};
use crate::methods::sampling::Sampler;
use crate::methods::weighted_states::{FailedStates, Visit};

/// The states that one replication draws from the settled cells.
const SETTLED_STATES: usize = 64;
/// Open cells that hold less than the settled mass over this are visited by only some replications.
const OPEN_EMPHASIS: f64 = 16.0;

pub struct Beyond {
    cells: Settled,
    /// The cells that are settled beyond the limit, each with the weight of a state drawn from it.
    settled: Vec<(u32, f64)>,
    picker: Alias,
    open: OpenCells,
    /// The share of replications that draw from the open cells.
    open_share: f64,
    open_weight: f64,
}

impl Beyond {
    /// The partition's system has one threshold. None if `control` stops.
    ///
    /// Cells whose failures have high `repair_rates` hold more of the spells than of the
    /// probability, and are drawn more often. Without rates, cells go by their mass alone.
    pub fn new(
        partition: &Partition,
        repair_rates: Option<&[f64]>,
        control: &Control,
    ) -> Option<Self> {
        let Partition { system, tree, .. } = partition;
        let weights = tree.weigh(system, control)?;
        let all = Settled::new(partition, &weights);
        let beyond = (0u32..).zip(&tree.splits).filter(|(_, split)| split.region > 0);
        let (cells, masses): (Vec<u32>, Vec<f64>) = beyond
            .map(|(cell, _)| (cell, all.masses[cell as usize]))
            .filter(|cell| cell.1 > 0.0)
            .unzip();
        let rate_of = |&cell: &u32| match repair_rates {
            Some(rates) => all.failures(cell).map(|down| rates[down as usize]).sum(),
            None => 1.0,
        };
        let shares = favouring(&masses, cells.iter().map(rate_of));
        let state_weights = masses.iter().zip(&shares).map(|(m, s)| m / s / SETTLED_STATES as f64);

        let open_mass: f64 = weights.masses.open.iter().sum();
        let (emphasised, settled) = (OPEN_EMPHASIS * open_mass, masses.iter().sum::<f64>());
        let open_share = if open_mass > 0.0 { emphasised / settled.max(emphasised) } else { 0.0 };
        Some(Self {
            cells: all,
            settled: cells.into_iter().zip(state_weights).collect(),
            picker: if shares.is_empty() { Alias::default() } else { Alias::new(&shares) },
            open: OpenCells::new(tree.clone(), weights, system.clone()),
            open_share,
            open_weight: if open_share > 0.0 { open_mass / open_share / LANES as f64 } else { 0.0 },
        })
    }

    fn draw_settled(&self, stream: &mut Stream, visit: Visit) -> u64 {
        let (mut down, mut work) = (Vec::new(), 0);
        for _ in 0..SETTLED_STATES {
            let (cell, weight) = self.settled[self.picker.pick(stream.scalar.next_u64())];
            work += self.cells.draw(cell, &mut down, &mut stream.scalar);
            visit(&down, weight);
        }
        work
    }

    fn draw_open(&self, stream: &mut Stream, control: &Control, visit: Visit) -> u64 {
        let system = self.open.system();
        let (mut up, mut scratch) = (system.new_states(), Scratch::default());
        let work = self.open.draw(stream, &mut up, control);
        let beyond = system.classify(&mut up, Lanes::ALL, &mut scratch, control)[1];
        let states = failures_by_lane(&up[..system.chances.len()], beyond);
        beyond.ones().for_each(|lane| visit(&states[lane as u32], self.open_weight));
        let writing = DRAWN_COMPONENT * states.items().len() as u64;
        work + scratch.work + 2 * CLEARED_COMPONENT * up.len() as u64 + writing
    }
}

impl FailedStates for Beyond {
    fn replicate(&self, stream: &mut Stream, control: &Control, visit: Visit) -> u64 {
        let mut work = DRAWN_STATE;
        if !self.settled.is_empty() {
            work += self.draw_settled(stream, visit);
        }
        if stream.scalar.random::<f64>() < self.open_share {
            work += self.draw_open(stream, control, visit);
        }
        work
    }

    fn unseen_weight(&self) -> f64 {
        self.open_weight
    }

    fn way(&self) -> &'static str {
        if self.cells.masses.is_empty() { "crude" } else { "partition" }
    }
}

#[cfg(test)]
mod tests {
    use std::sync::Arc;

    use super::*;
    use crate::model::plain;
    use crate::testing::{enumerate, random_model};

    #[test]
    fn at_every_budget_the_states_are_beyond_and_their_weights_add_up_to_the_probability() {
        const REPLICATIONS: u64 = 100;
        let control = Control::default();
        for seed in 0..150 {
            let model = random_model(seed, 9);
            let model = Arc::new(model.with_limit(model.limits[0]));
            let rates: Vec<f64> = (0..model.chances.len()).map(|c| 1.0 + (c % 3) as f64).collect();
            let truth = enumerate(&model)[1];
            for budget in [0.0, 3e3, f64::INFINITY] {
                let mut partition = Partition::new(model.clone().into());
                if budget > 0.0 {
                    partition.grow(budget, 1e9, &control);
                }
                let beyond = Beyond::new(&partition, Some(&rates), &control).unwrap();
                let (mut sum, mut squares) = (0.0, beyond.unseen_weight().powi(2));
                for replication in 0..REPLICATIONS {
                    let mut add = |down: &[u32], weight: f64| {
                        let region = || plain::region(&model, |c| !down.contains(&c));
                        assert!(replication > 0 || region() == 1);
                        (sum, squares) = (sum + weight, squares + weight * weight);
                    };
                    beyond.replicate(&mut Stream::new(seed, replication), &control, &mut add);
                }
                let gap = (sum - truth * REPLICATIONS as f64).abs();
                assert!(gap <= 5.0 * squares.sqrt(), "seed {seed}, budget {budget}");
            }
        }
    }
}
