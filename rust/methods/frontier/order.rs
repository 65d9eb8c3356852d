//! Chooses the order in which a block is swept, with effort in proportion to what is at stake.

use super::beam;
use super::cost::{Forecast, forecast};
use super::graph::Graph;
use super::greedy::{self, Ties};
use super::state::{MAX_WIDTH, State};
use super::steps::{Step, steps};
use crate::control::Control;

/// The share of a sweep's predicted work that may go into finding a better order.
pub const SEARCH_SHARE: f64 = 0.15;
/// The work spent on a block for which no order narrow enough has turned up.
const LONG_SHOT_WORK: f64 = 1e6;
/// The most beginnings that one beam search may remember, at 8 bytes each.
const MAX_HISTORY: usize = 1 << 19;

#[derive(Clone)]
pub struct Schedule {
    pub steps: Vec<Step>,
    pub width: usize,
    pub forecast: Forecast,
}

/// Each node's links to earlier nodes, starting with those that take a node off the frontier.
fn link_order(graph: &Graph, nodes: &[u32]) -> Vec<u32> {
    let mut links_left = graph.degrees();
    let mut taken = vec![false; nodes.len()];
    let mut links = Vec::with_capacity(graph.links.len());
    for &node in nodes {
        let behind = || graph.arcs[node].iter().filter(|arc| taken[arc.node as usize]);
        for closing in [true, false] {
            let chosen = behind().filter(|arc| (links_left[arc.node as usize] == 1) == closing);
            links.extend(chosen.map(|arc| arc.link));
        }
        for arc in behind() {
            links_left[arc.node as usize] -= 1;
            links_left[node as usize] -= 1;
        }
        taken[node as usize] = true;
    }
    links
}

struct Search<'a> {
    graph: &'a Graph,
    best: Option<Schedule>,
    /// The first and last node of the best order.
    ends: [u32; 2],
    spent: f64,
    max_work: f64,
}

impl Search<'_> {
    fn can_afford(&self, work: f64) -> bool {
        let worth = self.best.as_ref().map_or(LONG_SHOT_WORK, |b| SEARCH_SHARE * b.forecast.work);
        self.spent + work <= worth.min(self.max_work)
    }

    /// Keeps an order of nodes if it is the best so far, forwards or backwards.
    fn consider(&mut self, nodes: &[u32]) {
        let mut links = link_order(self.graph, nodes);
        for _ in 0..2 {
            self.spent += 50.0 * links.len() as f64;
            let Some((steps, width)) = steps(self.graph, links.iter().copied()) else { return };
            let forecast = forecast(&steps);
            if self.best.as_ref().is_none_or(|best| forecast.work < best.forecast.work) {
                self.best = Some(Schedule { steps, width, forecast });
                self.ends = [nodes[0], nodes[nodes.len() - 1]];
            }
            if !self.can_afford(0.0) {
                return;
            }
            links.reverse();
        }
    }
}

/// The best schedule found within about `max_work`, if any is narrow enough, and the work spent.
pub fn search(graph: &Graph, max_work: f64, control: &Control) -> (Option<Schedule>, f64) {
    let mut search = Search { graph, best: None, ends: [0; 2], spent: 0.0, max_work };
    let first = greedy::farthest(graph, 0);
    let greedy_work = 60.0 * graph.links.len() as f64;
    let mut start = first;
    for (attempt, ties) in
        [Ties::Oldest, Ties::Newest, Ties::Oldest, Ties::Newest].into_iter().enumerate()
    {
        if search.best.is_some() && !search.can_afford(greedy_work) {
            break;
        }
        if attempt == 2 {
            start = greedy::farthest(graph, first);
        }
        if let Some(nodes) = greedy::order(graph, start, ties, control) {
            search.spent += greedy_work;
            search.consider(&nodes);
        }
    }
    if search.best.is_none() {
        search.ends = [first, start];
    }

    let node_count = graph.nodes.len();
    let mut bound = f64::INFINITY;
    let per_round = 3u64;
    for attempt in 0u64.. {
        let breadth = ((2usize) << (attempt / per_round).min(20)).min(MAX_HISTORY / node_count);
        let width = search.best.as_ref().map_or(MAX_WIDTH, |best| best.width);
        let work = beam::work_per_breadth(graph, width) * breadth as f64;
        if breadth == 0 || !search.can_afford(work) || control.stopped() {
            break;
        }
        let starts = match attempt % per_round {
            0 => vec![search.ends[1]],
            1 => (0..node_count as u32).collect(),
            _ => vec![((State::hash(attempt) >> 32) % node_count as u64) as u32],
        };
        let (found, share) = beam::order(graph, &starts, breadth, bound, control);
        search.spent += work * share;
        if let Some((nodes, cost)) = found {
            bound = bound.min(2.0 * cost);
            search.consider(&nodes);
        }
    }
    (search.best, search.spent)
}
