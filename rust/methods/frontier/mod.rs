//! Exact connectivity: reduce the network, then sweep each block that remains link by link,
//! carrying a probability for each partition of the frontier.

mod backward;
mod beam;
mod blocks;
mod budget;
mod circuit;
mod cost;
mod forward;
mod graph;
mod greedy;
mod memory;
mod order;
mod plan;
mod series_parallel;
mod state;
mod steps;
mod table;
#[cfg(test)]
mod tests;
mod transitions;

use blocks::Certainties;
use budget::{Budget, Halt};
use order::Schedule;
use plan::{LANES, Plan, WIRE_WORK, differentiate, solve_batch};
use state::MAX_WIDTH;

use crate::control::Control;
use crate::model::Chance;

/// The most points that share one pass through the states.
const MAX_POINTS_AT_ONCE: usize = 8 * LANES;

/// An undirected multigraph.
pub struct Network {
    pub node_count: usize,
    pub ends: Vec<[u32; 2]>,
    /// One per link and then, if nodes can fail, one per node.
    pub chances: Vec<Chance>,
    pub terminals: Vec<u32>,
}

/// A network, reduced and put in order.
pub struct Sweep {
    network: Network,
    plan: Plan,
}

impl Sweep {
    pub fn new(network: Network, control: &Control) -> Self {
        Self { plan: Plan::new(&network, Certainties::Use, control), network }
    }

    pub fn component_count(&self) -> usize {
        self.network.chances.len()
    }

    /// Whether every component that is certain in the network is as certain at `point`.
    pub fn accepts(&self, point: &[Chance]) -> bool {
        let mut pairs = self.network.chances.iter().zip(point);
        pairs.all(|(own, new)| {
            (own.down > 0.0 || new.down == 0.0) && (own.up > 0.0 || new.up == 0.0)
        })
    }

    fn schedules(&self) -> Option<impl Iterator<Item = &Schedule>> {
        let blocks = match &self.plan {
            Plan::Apart => &[][..],
            Plan::OutOfReach => return None,
            Plan::Blocks(_, blocks) => blocks,
        };
        Some(blocks.iter().map(|block| &block.schedule))
    }

    /// For one point, in about nanoseconds of one core.
    pub fn predicted_work(&self) -> f64 {
        let sweeps = self.schedules().map(|all| all.map(|s| s.forecast.work).sum());
        sweeps.unwrap_or(f64::INFINITY) + 2.0 * WIRE_WORK * self.component_count() as f64
    }

    /// For one point.
    pub fn predicted_bytes(&self) -> f64 {
        let most =
            self.schedules().map(|all| all.map(|s| s.predicted_bytes(1)).fold(0.0, f64::max));
        most.unwrap_or(f64::INFINITY) + (2 * size_of::<Chance>() * self.component_count()) as f64
    }

    /// The most nodes on the frontier: 0 if the reductions leave nothing to sweep, and one more
    /// than can be handled if the network is out of reach.
    pub fn width(&self) -> usize {
        self.schedules().map_or(MAX_WIDTH + 1, |all| all.map(|s| s.width).max().unwrap_or(0))
    }

    /// The chance that the terminals are connected (`up`) at each point, or `None` if a cap would
    /// be passed or the work is stopped. It must accept every point.
    pub fn solve(
        &self,
        points: &[&[Chance]],
        max_work: f64,
        max_bytes: f64,
        control: &Control,
    ) -> Option<Vec<Chance>> {
        let (circuit, blocks) = match &self.plan {
            Plan::Apart => return Some(vec![Chance::ALWAYS_DOWN; points.len()]),
            Plan::OutOfReach => return None,
            Plan::Blocks(circuit, blocks) => (circuit, blocks),
        };
        let budget = &mut Budget { control, work_left: max_work, max_bytes };
        let schedules = blocks.iter().map(|block| block.final_schedule(budget));
        let schedules = schedules.collect::<Result<Vec<_>, _>>().ok()?;
        let mut outcomes = Vec::with_capacity(points.len());
        let mut at_once = MAX_POINTS_AT_ONCE;
        while outcomes.len() < points.len() {
            let batch = &points[outcomes.len()..points.len().min(outcomes.len() + at_once)];
            budget.max_bytes = max_bytes;
            match solve_batch(circuit, &schedules, batch, budget) {
                Ok(batch) => outcomes.extend(batch),
                Err(Halt::Memory) if batch.len() > LANES => {
                    at_once = (batch.len() / 2).next_multiple_of(LANES);
                }
                Err(Halt::Memory) if batch.len() > 1 => at_once = 1,
                Err(_) => return None,
            }
        }
        Some(outcomes)
    }

    /// By component, P(cut off | it is down) − P(cut off | it is up). `None` as for `solve`.
    pub fn birnbaum(&self, max_work: f64, max_bytes: f64, control: &Control) -> Option<Vec<f64>> {
        let chances = &self.network.chances;
        let any_certain = chances.iter().any(|chance| chance.down == 0.0 || chance.up == 0.0);
        let full = any_certain.then(|| Plan::new(&self.network, Certainties::Ignore, control));
        match full.as_ref().unwrap_or(&self.plan) {
            Plan::Apart => Some(vec![0.0; chances.len()]),
            Plan::OutOfReach => None,
            Plan::Blocks(circuit, blocks) => {
                let budget = &mut Budget { control, work_left: max_work, max_bytes };
                differentiate(circuit, blocks, chances, budget).ok()
            }
        }
    }
}
