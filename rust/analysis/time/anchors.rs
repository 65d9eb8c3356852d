//! The failed states that a replication looks at closely.

use rand::{Rng, RngExt};

use super::{ANCHORS, Dynamics};
use crate::control::Control;
use crate::costs::time::{ANCHOR, CHECK};
use crate::kernel::Stream;
use crate::kernel::sparse::{favouring, pick};
use crate::methods::weighted_states::FailedStates;
use crate::model::Lists;

/// Where a failure can end a spell, one that comes less often than this share of an anchor's repairs
/// is tried in only some anchors. It then counts as if it came that often.
const LEAST_RATE: f64 = 0.125;

#[derive(Clone, Default)]
pub struct Anchor {
    pub down: Vec<u32>,
    pub weight: f64,
    /// The components whose change alone would end the spell.
    pub critical: Vec<u32>,
    /// A minimal cutset among `down` that depends on nothing else, with slow repairs preferred.
    pub cutset: Vec<u32>,
    least_failure_rate: f64,
}

impl Anchor {
    /// Per critical component: its repair rate if it is down, and otherwise its failure rate.
    pub fn ending_rates(&self, dynamics: &Dynamics) -> impl Iterator<Item = f64> {
        self.critical.iter().map(|component| match self.down.contains(component) {
            true => dynamics.repair_rates[*component as usize],
            false => dynamics.failure_rates[*component as usize].max(self.least_failure_rate),
        })
    }

    /// Lists the failures to try, by systematic sampling. That keeps each one's expected rate.
    fn pick_failures(&mut self, dynamics: &Dynamics, rng: &mut impl Rng) {
        self.least_failure_rate = LEAST_RATE * dynamics.repair_rate(&self.down);
        let mut reach = rng.random::<f64>();
        for (component, &rate) in
            (0..).zip(&dynamics.failure_rates).filter(|&(_, &rate)| rate > 0.0)
        {
            reach += rate / rate.max(self.least_failure_rate);
            if reach >= 1.0 {
                reach -= 1.0;
                self.critical.extend((!self.down.contains(&component)).then_some(component));
            }
        }
    }

    /// The critical component that changes first. There must be one.
    pub fn first_change(&self, dynamics: &Dynamics, rng: &mut impl Rng) -> u32 {
        pick(&self.critical, self.ending_rates(dynamics), self.ending_rates(dynamics).sum(), rng)
    }
}

/// Draws one replication of `source`, and returns at most [`ANCHORS`] of its states with the work.
///
/// Looking at a state costs far more than drawing it. So the states are thinned by systematic
/// resampling, which keeps each one's expected weight.
pub fn draw(
    dynamics: &Dynamics,
    source: &dyn FailedStates,
    stream: &mut Stream,
    control: &Control,
) -> (Vec<Anchor>, u64) {
    let (mut states, mut weights) = (Lists::default(), Vec::new());
    let work = source.replicate(stream, control, &mut |down, weight| {
        if weight > 0.0 {
            states.push(down.iter().copied());
            weights.push(weight);
        }
    });
    let shares = favouring(&weights, states.iter().map(|down| dynamics.repair_rate(down)));
    let count = ANCHORS.min(weights.len());
    let (mut anchors, mut reach) = (Vec::with_capacity(count), stream.scalar.random::<f64>());
    for ((down, weight), share) in states.iter().zip(weights).zip(shares) {
        let copies = share * count as f64;
        reach += copies;
        while reach >= 1.0 {
            reach -= 1.0;
            let (down, weight) = (down.to_vec(), weight / copies);
            anchors.push(Anchor { down, weight, ..Anchor::default() });
        }
    }
    if !dynamics.system.measure.is_monotone() {
        anchors.iter_mut().for_each(|anchor| anchor.pick_failures(dynamics, &mut stream.scalar));
    }
    (anchors, work + CHECK * states.items().len() as u64 + ANCHOR * count as u64)
}
