//! Outages in time: how often the network goes beyond its limit, and for how long in a period.
//!
//! Each component fails and is repaired after independent exponential times, in steady state. A
//! *spell* is a stretch of time beyond the limit. In a failed state, a component is *critical* if
//! its repair alone would end the spell. So spells end at the rate E[r; beyond], where r is the sum
//! of the critical components' repair rates, and weighted failed states estimate that (`rates`).
//! Under a measure that is not monotone a failure can end a spell too, and is critical likewise.
//!
//! A period that has any downtime has a spell that ends in it or is under way at its end. Those
//! moments are the *anchors*. An anchor is drawn from a failed state, and the period is simulated
//! backward and forward from it, which is valid because each component's chain is reversible.
//! Sharing each period out among its anchors makes the estimate unbiased (`periods`). No simulated
//! period lacks an outage, so the cost does not depend on how rare outages are.
//!
//! The first identity is the frequency formula of Birnbaum importance, and the second is Campbell's
//! formula for the point process of the spells' ends.

mod anchors;
mod clocks;
mod exact;
mod holds;
mod periods;
mod rates;
mod replay;
mod routes;
#[cfg(test)]
mod tests;
mod watcher;

use std::ops::Range;

pub use periods::Periods;
pub use rates::Rates;

use crate::control::Control;
use crate::engine::threads::in_order;
use crate::kernel::Stream;
use crate::measures::System;
use crate::methods::cutsets::Requirements;
use crate::model::{Lists, Model};
use anchors::Anchor;
use holds::Holds;
use routes::{Known, Routes};
use watcher::Watcher;

/// The states that one replication takes from each source.
pub const ANCHORS: usize = 64;

/// With more pairs of terminals than this, replaying every event through the measure is cheaper
/// than keeping a route for each.
const MOST_PAIRS: u64 = 128;

/// A system with one threshold whose components change in time. Rates are per hour.
pub struct Dynamics {
    system: System,
    /// Per component, its number in the system that was given.
    originals: Vec<u32>,
    failure_rates: Vec<f64>,
    repair_rates: Vec<f64>,
    /// Present if the measure has a network, with few enough pairs to keep a route for each.
    requirements: Option<Requirements>,
}

impl Dynamics {
    /// Keeps only the components that can change and can matter. None is merged with another,
    /// since two components in series do not fail and recover like one.
    pub fn new(system: &System, repair_hours: &[f64], control: &Control) -> Self {
        let mut originals: Vec<u32> = (0..system.chances.len() as u32).collect();
        let mut system = system.reduced(&originals, control).0;
        if let Some(reduced) = system.network() {
            originals.retain(|&component| !reduced.links_of[component].is_empty());
            let links_of: Lists<u32> =
                originals.iter().map(|&c| reduced.links_of[c].iter().copied()).collect();
            let chances = originals.iter().map(|&c| reduced.chances[c as usize]).collect();
            let components_of = links_of.transposed(reduced.links.len());
            system = Model { chances, components_of, links_of, ..Model::clone(&reduced) }.into();
        }
        let repair_rates: Vec<f64> =
            originals.iter().map(|&c| repair_hours[c as usize].recip()).collect();
        let failure_rates: Vec<f64> = (repair_rates.iter().zip(system.chances.iter()))
            .map(|(repair, chance)| (repair * chance.odds()).min(f64::MAX.sqrt()))
            .collect();
        // Routes that seldom fail need few searches.
        let rate = |components: &[u32]| components.iter().map(|&c| failure_rates[c as usize]).sum();
        let requirements = (system.network())
            .map(|model| Requirements::steered(&model, rate))
            .filter(|requirements| requirements.count() <= MOST_PAIRS);
        Self { system, originals, failure_rates, repair_rates, requirements }
    }

    /// Whether the system may be within the threshold, and whether it may be beyond it.
    pub fn possible(&self, control: &Control) -> Option<(bool, bool)> {
        self.system.region_range(control).map(|(best, worst)| (best == 0, worst == 1))
    }

    fn repair_rate(&self, components: &[u32]) -> f64 {
        components.iter().map(|&component| self.repair_rates[component as usize]).sum()
    }

    /// What a state that was never drawn is taken to have as its rate of ending a spell: that of
    /// the two quickest repairs.
    fn quickest_ending(&self) -> f64 {
        let two = |(first, second): (f64, f64), &rate: &f64| {
            (first.max(rate), second.max(first.min(rate)))
        };
        let (first, second) = self.repair_rates.iter().fold((0.0, 0.0), two);
        first + second
    }

    fn walker<'a>(&'a self, known: &'a Known, control: &'a Control) -> Box<dyn Walker + 'a> {
        match &self.requirements {
            Some(pairs) => Box::new(Watcher::new(Routes::new(self, pairs, known, control))),
            None => Box::new(replay::Replay::new(self, control)),
        }
    }

    /// Runs the numbered replications on all threads. Returns their outcomes in order, and the
    /// work of them all. If `control` stops, those before the first unfinished one are returned.
    fn replicate<T: Send>(
        &self,
        known: &Known,
        seed: u64,
        numbers: Range<u64>,
        control: &Control,
        job: impl Fn(&mut dyn Walker, &mut Stream) -> (T, u64) + Sync,
    ) -> (Vec<T>, u64) {
        let fresh = || self.walker(known, control);
        let done = in_order(numbers, control, fresh, |walker, number| {
            walker.forget();
            let (outcome, work) = job(&mut **walker, &mut Stream::new(seed, number));
            (outcome, work + walker.take_work())
        });
        let work = done.iter().map(|&(_, work)| work).sum();
        (done.into_iter().map(|(outcome, _)| outcome).collect(), work)
    }
}

/// One period to simulate, from its anchor.
struct Start<'a> {
    anchor: &'a Anchor,
    /// The component whose change ends the anchor's spell, unless the period ends first.
    changed: Option<u32>,
    /// The hours of the period on either side of the anchor.
    before: f64,
    after: f64,
    holds: Holds<'a>,
    /// The outcome: each spell's hours within the period, the anchor's own first.
    spells: Vec<f64>,
}

/// A way to follow the network's state through time. Nothing it says holds once control stops.
trait Walker: Send {
    /// Fills in each anchor's critical components, trying the failures that it lists. With `cutsets`, also its cutset.
    fn inspect(&mut self, anchors: &mut [Anchor], cutsets: bool);

    /// Fills in the spells of each period.
    fn walk(&mut self, starts: &mut [Start], stream: &mut Stream);

    /// Drops what earlier replications taught it, so that none depends on which thread drew it.
    fn forget(&mut self) {}

    /// Hands over the cutsets that it has met since then.
    fn take_known(&mut self) -> Known {
        Known::default()
    }

    fn take_work(&mut self) -> u64;
}
