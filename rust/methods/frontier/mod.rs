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
mod order;
mod series_parallel;
mod state;
mod steps;
mod table;
#[cfg(test)]
mod tests;
mod transitions;

use std::borrow::Cow;

use blocks::{Certainties, Reduced};
use budget::{Budget, Halt};
use circuit::Circuit;
use graph::Graph;
use order::Schedule;
use state::{MAX_WIDTH, State};
use transitions::Transitions;

use crate::control::Control;
use crate::model::Chance;

/// The most work that goes into link orders before anyone has asked for an answer.
const FIRST_SEARCH_WORK: f64 = 4e6;
/// The most that goes into the order of one block once someone has.
const SECOND_SEARCH_WORK: f64 = 3e9;
/// The points that share one vector of masses, and one pass through the states.
const LANES: usize = 4;
const MAX_POINTS_AT_ONCE: usize = 8 * LANES;
/// The work of evaluating one wire of the circuit.
const WIRE_WORK: f64 = 8.0;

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

enum Plan {
    /// No state connects the terminals.
    Apart,
    /// A block is too wide, or planning was stopped.
    OutOfReach,
    Blocks(Circuit, Vec<Block>),
}

struct Block {
    graph: Graph,
    schedule: Schedule,
    /// Whether the search for an order ended before it had had its share of the work.
    hurried: bool,
}

impl Plan {
    fn new(network: &Network, certainties: Certainties, control: &Control) -> Self {
        let (circuit, graphs) = match blocks::reduce(network, certainties, control) {
            Some(Reduced::Blocks(circuit, graphs)) => (circuit, graphs),
            Some(Reduced::Apart) => return Self::Apart,
            None => return Self::OutOfReach,
        };
        let link_count: usize = graphs.iter().map(|graph| graph.links.len()).sum();
        let blocks = graphs.into_iter().map(|graph| {
            let links = graph.links.len() as f64;
            let max_work = (FIRST_SEARCH_WORK / link_count as f64).max(1000.0) * links;
            let schedule = order::search(&graph, max_work, control).0?;
            let hurried = order::SEARCH_SHARE * schedule.forecast.work > 4.0 * max_work;
            Some(Block { graph, schedule, hurried })
        });
        blocks.collect::<Option<_>>().map_or(Self::OutOfReach, |all| Self::Blocks(circuit, all))
    }
}

impl Block {
    /// The schedule to follow, after a longer search if the sweep is worth one.
    fn final_schedule(&self, budget: &mut Budget) -> Result<Cow<'_, Schedule>, Halt> {
        if !self.hurried {
            return Ok(Cow::Borrowed(&self.schedule));
        }
        let max_work = SECOND_SEARCH_WORK;
        let (found, spent) = order::search(&self.graph, max_work, budget.control);
        budget.spend(spent)?;
        let better = found.filter(|found| found.forecast.work < self.schedule.forecast.work);
        Ok(better.map_or(Cow::Borrowed(&self.schedule), Cow::Owned))
    }
}

impl Schedule {
    fn is_narrow(&self) -> bool {
        self.width <= <u64 as State>::SLOTS
    }

    fn predicted_bytes(&self, lanes: usize) -> f64 {
        let states = self.forecast.states.min(1e15) as usize;
        let bytes =
            if self.is_narrow() { Transitions::<u64>::bytes } else { Transitions::<u128>::bytes };
        bytes(states) as f64 + (8 * lanes) as f64 * states as f64
    }

    fn sweep(&self, points: &[Vec<Chance>], budget: &mut Budget) -> Result<Vec<Chance>, Halt> {
        let sweep = match (self.is_narrow(), points.len()) {
            (true, 1) => forward::sweep::<u64, 1>,
            (true, _) => forward::sweep::<u64, LANES>,
            (false, 1) => forward::sweep::<u128, 1>,
            (false, _) => forward::sweep::<u128, LANES>,
        };
        sweep(&self.steps, points, budget)
    }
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

fn solve_batch(
    circuit: &Circuit,
    schedules: &[Cow<Schedule>],
    points: &[&[Chance]],
    budget: &mut Budget,
) -> Result<Vec<Chance>, Halt> {
    budget.set_aside(points.len() * circuit.wire_count() * size_of::<Chance>())?;
    let (mut wires_by_point, mut outcomes) = (Vec::new(), Vec::new());
    for point in points {
        budget.spend(WIRE_WORK * circuit.wire_count() as f64)?;
        let wires = circuit.evaluate(point);
        let factors = circuit.factors.iter().map(|&wire| wires[wire as usize]);
        outcomes.push(factors.fold(Chance::ALWAYS_UP, Chance::series));
        wires_by_point.push(wires);
    }
    for schedule in schedules {
        for (outcome, block) in outcomes.iter_mut().zip(schedule.sweep(&wires_by_point, budget)?) {
            *outcome = outcome.series(block);
        }
    }
    Ok(outcomes)
}

fn differentiate(
    circuit: &Circuit,
    blocks: &[Block],
    chances: &[Chance],
    budget: &mut Budget,
) -> Result<Vec<f64>, Halt> {
    budget.set_aside(circuit.wire_count() * 3 * size_of::<Chance>())?;
    budget.spend(2.0 * WIRE_WORK * circuit.wire_count() as f64)?;
    let wires = circuit.evaluate(chances);
    let mut slopes = vec![0.0; wires.len()];
    let mut parts = Vec::with_capacity(blocks.len() + circuit.factors.len());
    for block in blocks {
        let schedule = block.final_schedule(budget)?;
        let differentiate = if schedule.is_narrow() {
            backward::differentiate::<u64>
        } else {
            backward::differentiate::<u128>
        };
        parts.push(differentiate(&schedule.steps, &wires, &mut slopes, budget)?);
    }
    parts.extend(circuit.factors.iter().map(|&wire| wires[wire as usize]));
    let others = circuit::others_up(&parts);
    for (block, others) in blocks.iter().zip(&others) {
        let wires = block.schedule.steps.iter().filter_map(|step| step.wire());
        wires.for_each(|wire| slopes[wire as usize] *= others);
    }
    for (&wire, &others) in circuit.factors.iter().zip(&others[blocks.len()..]) {
        slopes[wire as usize] = others;
    }
    circuit.differentiate(&wires, &mut slopes);
    Ok(slopes)
}
