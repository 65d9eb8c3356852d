//! Routing demands over the links that work, one state at a time, and the share of them that is lost.
//!
//! The intact network is routed once, and all threads share that. A [`Router`] changes only what a
//! state's failures touch, in buffers of its own. Each state starts from the intact network, so its
//! answer does not depend on the states before it.
//!
//! Link `l` is two *arcs*: `2 l` from its tail to its head, and `2 l + 1` back.

mod best;
mod overflow;
mod repair;
mod shortest;
mod side_by_side;
#[cfg(test)]
mod tests;
mod trees;

use std::sync::Arc;

pub use shortest::{Ecmp, EcmpRouter};

use crate::control::Control;
use crate::model::{Lists, Model};

/// A load fits if it exceeds the capacity by at most this share of it.
const FITS: f64 = 1e-9;
/// What is left of a flow that was taken away again is below this share of it.
const RESIDUE: f64 = 1e-13;

#[derive(Clone, Copy)]
pub struct Demand {
    pub from: u32,
    pub to: u32,
    /// Above 0.
    pub volume: f64,
}

/// A demand that takes the first of its routes that works, and no other path.
pub struct Circuit {
    pub volume: f64,
    /// Each is its arcs.
    pub routes: Lists<u32>,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Rule {
    /// Equal-cost multipath, split evenly at every hop.
    Shortest,
    /// A maximum flow. All demands have one start, or all have one end, and there are no circuits.
    Best,
}

/// A network with its demands. The model's terminals and limits play no part.
#[derive(Clone)]
pub struct Traffic {
    /// Its lengths are the metric. A component that is never up is down in every state.
    pub model: Arc<Model>,
    /// By link, for each direction on its own.
    pub capacities: Vec<f64>,
    pub demands: Arc<[Demand]>,
    pub circuits: Arc<[Circuit]>,
    /// The node that the gateways hang from. Its demands are split from their far ends.
    pub root: Option<u32>,
    pub rule: Rule,
}

/// A link, and a capacity above its own.
pub type Widening = (u32, f64);

/// The routing of the intact network.
pub trait Routing: Send + Sync {
    fn router(self: Arc<Self>) -> Box<dyn Router>;
}

/// One thread's buffers. They hold the last state that was routed.
pub trait Router: Send {
    /// The share lost with these components `down`, and with some links `wider`, in ascending order.
    ///
    /// It may give up on two bounds for which `suffice` holds, and then returns the lower one.
    fn route(&mut self, down: &[u32], wider: &[Widening], suffice: Suffice) -> f64;

    /// Whether the link has any load. The failure of one that has none changes nothing.
    fn carries(&self, link: u32) -> bool;

    /// Adds some links to `links`, perhaps twice. Widening any others changes nothing.
    fn bottlenecks(&self, links: &mut Vec<u32>);

    /// It follows from the states that were routed since the last call, and from no earlier one.
    fn take_work(&mut self) -> u64;
}

pub type Suffice<'a> = &'a dyn Fn(f64, f64) -> bool;
/// For a caller who needs the share itself.
pub const EXACTLY: Suffice<'static> = &|_, _| false;

impl Traffic {
    /// None if `control` stops.
    pub fn routing(&self, control: &Control) -> Option<Arc<dyn Routing>> {
        Some(match self.rule {
            Rule::Shortest => Arc::new(Ecmp::new(self, control)?.with_patches(control)?),
            Rule::Best => Arc::new(best::BestFlow::new(self, control)?),
        })
    }

    /// The same, with no preparation that only many states would repay.
    pub fn brief_routing(&self, control: &Control) -> Option<Arc<dyn Routing>> {
        match self.rule {
            Rule::Shortest => Some(Arc::new(Ecmp::new(self, control)?)),
            Rule::Best => self.routing(control),
        }
    }

    pub fn volume(&self) -> f64 {
        let volumes = self.demands.iter().map(|demand| demand.volume);
        volumes.chain(self.circuits.iter().map(|circuit| circuit.volume)).sum()
    }

    /// Whether one more failure never lowers the loss. It can, by cutting off an overload's cause.
    pub fn is_monotone(&self) -> bool {
        let volume = self.volume();
        self.rule == Rule::Best || self.capacities.iter().all(|&capacity| capacity >= volume)
    }

    /// The root counts as the destination of its demands.
    pub fn destination_count(&self) -> usize {
        let mut is_seen = vec![false; self.model.node_count];
        self.demands.iter().for_each(|demand| is_seen[self.ends_of(demand)[1] as usize] = true);
        is_seen.into_iter().filter(|&is_seen| is_seen).count()
    }

    /// The node that splits a demand first, and the one that it is routed to.
    fn ends_of(&self, &Demand { from, to, .. }: &Demand) -> [u32; 2] {
        if Some(from) == self.root { [to, from] } else { [from, to] }
    }

    pub fn can_work(&self, link: u32) -> bool {
        self.model.components_of[link].iter().all(|&c| self.model.chances[c as usize].up > 0.0)
    }
}
