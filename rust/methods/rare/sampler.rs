//! Independent replications of a rare event's estimate: the listed sets, plus the remainder.

use std::sync::Arc;

use rand::Rng;

use crate::control::Control;
use crate::kernel::sparse::failures_by_lane;
use crate::kernel::{LANES, Lanes, Scratch, Stream};
use crate::methods::far_sides::{Band, FarSide, Weights};
use crate::methods::listed::{Batch, Event, Remainder, Union, Visitor};
use crate::methods::weighted_states::{FailedStates, Visit};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Way {
    BrokenPaths,
    Roulette,
    Levels,
}

pub struct RareSampler {
    pub event: Arc<Event>,
    pub listed: Arc<Union>,
    /// How many batches of a replication go to the listed sets.
    pub batches: usize,
    pub way: Way,
    pub remainder: Arc<dyn Remainder>,
    pub picks: usize,
    /// About that of a replication.
    pub work: f64,
    /// How far up one kind of state that is still unseen could move a replication.
    pub unseen_weight: f64,
    /// What a single state of the remainder weighs. Splitting finds them in clumps, so that is less.
    pub state_weight: f64,
    /// Whether it is a roulette whose pilot could have missed a find that outweighs the whole list.
    pub is_blind: bool,
    /// Whether it rests on an assumption that the run has not borne out.
    pub is_doubted: bool,
}

impl RareSampler {
    fn draw<'a>(
        &'a self,
        stream: Stream,
        visitor: Option<&'a mut Visitor<'a>>,
        control: &'a Control,
    ) -> (f64, u64) {
        let mut batch = Batch::new(&self.event, &self.listed, stream, control);
        batch.visitor = visitor;
        self.listed.draw(self.batches, &mut batch);
        self.remainder.draw(self.picks, &mut batch);
        (batch.total, batch.scratch.work + 1)
    }
}

impl FailedStates for RareSampler {
    fn unseen_weight(&self) -> f64 {
        self.unseen_weight
    }

    fn way(&self) -> &'static str {
        match self.way {
            Way::BrokenPaths => "broken paths",
            Way::Roulette => "roulette",
            Way::Levels => "splitting",
        }
    }

    fn is_doubted(&self) -> bool {
        self.is_doubted
    }

    fn replicate(&self, stream: &mut Stream, control: &Control, visit: Visit) -> u64 {
        let mut by_lane = |up: &[Lanes], lanes: Lanes, weight: &dyn Fn(usize) -> f64| {
            let states = failures_by_lane(up, lanes);
            lanes.ones().for_each(|lane| visit(&states[lane as u32], weight(lane)));
        };
        self.draw(Stream::new(stream.scalar.next_u64(), 0), Some(&mut by_lane), control).1
    }
}

impl FarSide for RareSampler {
    fn total(&self, stream: Stream, by_component: &mut [f64], control: &Control) -> (f64, u64) {
        let gains = !by_component.is_empty();
        let mut add = |up: &[Lanes], lanes: Lanes, weight: &dyn Fn(usize) -> f64| {
            add_where_down(by_component, up, lanes, weight);
        };
        self.draw(stream, gains.then_some(&mut add as &mut Visitor), control)
    }

    fn total_in(
        &self,
        Band { system, low, high }: Band,
        stream: Stream,
        by_component: &mut [f64],
        control: &Control,
    ) -> ([f64; 2], u64) {
        let (mut up, mut scratch, mut amount) = (Vec::new(), Scratch::default(), 0.0);
        let mut add = |states: &[Lanes], lanes: Lanes, weight: &dyn Fn(usize) -> f64| {
            states.clone_into(&mut up);
            system.classify(&mut up, lanes, &mut scratch, control);
            let worth =
                |lane: usize| weight(lane) * (scratch.amounts[lane].min(high) - low).max(0.0);
            amount += lanes.ones().map(worth).sum::<f64>();
            add_where_down(by_component, states, lanes, &worth);
        };
        let (probability, work) = self.draw(stream, Some(&mut add), control);
        ([probability, amount], work + scratch.work)
    }

    fn weights(&self) -> Weights {
        // One sample of the listed sets weighs this much at most, and so can take that much away.
        let listed = self.listed.total / (self.batches * LANES) as f64;
        Weights { fall: listed, rise: self.unseen_weight, state: self.state_weight.max(listed) }
    }
}

fn add_where_down(sums: &mut [f64], up: &[Lanes], lanes: Lanes, weight: &dyn Fn(usize) -> f64) {
    for (sum, &up) in sums.iter_mut().zip(up).filter(|(_, up)| (!**up).any()) {
        *sum += (lanes & !up).ones().map(weight).sum::<f64>();
    }
}
