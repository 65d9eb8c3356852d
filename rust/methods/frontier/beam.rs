//! Beam search for an order of nodes: extend the cheapest few beginnings, one node at a time.

use rustc_hash::FxHashSet;

use super::graph::Graph;
use super::state::{MAX_WIDTH, State};
use crate::control::Control;

/// The nodes taken so far, in summary.
#[derive(Clone, Copy, Default)]
struct Summary {
    cost: f64,
    /// Of the set of nodes.
    hash: u64,
    width: u32,
    /// Links with one end taken.
    open_links: u32,
}

/// A beginning, and one more node.
#[derive(Clone, Copy)]
struct Candidate {
    score: f64,
    parent: u32,
    node: u32,
    links_left: u32,
    summary: Summary,
}

/// Beginnings of one length.
#[derive(Default)]
struct Level {
    summaries: Vec<Summary>,
    /// For each, `MAX_WIDTH` places for a frontier node and its count of open links.
    frontiers: Vec<[(u32, u32); MAX_WIDTH]>,
    /// For each, a bit per node.
    taken: Vec<u64>,
}

/// About the nanoseconds that a search takes for each unit of breadth.
pub fn work_per_breadth(graph: &Graph, width: usize) -> f64 {
    let nodes = graph.nodes.len() as f64;
    let squares: f64 = graph.arcs.iter().map(|arcs| (arcs.len() as f64).powi(2)).sum();
    nodes * (100.0 + nodes / 100.0)
        + squares * (2.0 * width as f64).max(10.0)
        + graph.arcs.iter().map(<[_]>::len).max().unwrap_or(0) as f64 * nodes
}

/// The best order found that begins with one of `starts` and costs less than `bound`, with its
/// cost on a scale of its own. Also the share of the full work that was done.
pub fn order(
    graph: &Graph,
    starts: &[u32],
    breadth: usize,
    bound: f64,
    control: &Control,
) -> (Option<(Vec<u32>, f64)>, f64) {
    let node_count = graph.nodes.len();
    let words = node_count.div_ceil(64);
    let (base, ahead, per_link, force) = (3.3f64, 4.0, 0.1, 0i32);
    let weights: [f64; MAX_WIDTH + 2] = std::array::from_fn(|width| base.powi(width as i32));
    let (mut level, mut next) = (Level::default(), Level::default());
    level.summaries.push(Summary::default());
    level.frontiers.push(Default::default());
    level.taken.resize(words, 0);
    // The parent and the node of every beginning, level after level.
    let (mut history, mut level_start) = (vec![(0u32, 0u32)], 0);
    // By node: its links to the frontier, and the frontier nodes that wait for it alone.
    let mut tallies = vec![(0u32, 0u32); node_count];
    let (mut near, mut candidates, mut seen) = (starts.to_vec(), Vec::new(), FxHashSet::default());
    for length in 0..node_count {
        for (parent, summary) in level.summaries.iter().enumerate() {
            let taken = &level.taken[parent * words..][..words];
            for &(node, open) in &level.frontiers[parent][..summary.width as usize] {
                for arc in &graph.arcs[node] {
                    if taken[arc.node as usize / 64] >> (arc.node % 64) & 1 == 0 {
                        let tally = &mut tallies[arc.node as usize];
                        if tally.0 == 0 {
                            near.push(arc.node);
                        }
                        *tally = (tally.0 + 1, tally.1 + u32::from(open == 1));
                    }
                }
            }
            let growth = |node: u32, (behind, closes): (u32, u32)| {
                i32::from(graph.degree(node) > behind) - closes as i32
            };
            let least = near.iter().map(|&node| growth(node, tallies[node as usize])).min();
            let mut done = false;
            for node in near.drain(..) {
                let (behind, closes) = std::mem::take(&mut tallies[node as usize]);
                let growth = growth(node, (behind, closes));
                let widest = summary.width as usize + usize::from(closes == 0);
                // A node that does not widen the frontier is never worth putting off.
                if done || Some(growth) > least || widest > MAX_WIDTH {
                    continue;
                }
                done = growth <= force;
                let links_left = graph.degree(node) - behind;
                let summary = Summary {
                    cost: summary.cost + weights[widest] * f64::from(behind),
                    hash: summary.hash ^ State::hash(u64::from(node) + 1),
                    width: summary.width.wrapping_add_signed(growth),
                    open_links: summary.open_links + links_left - behind,
                };
                let outlook = ahead * (1.0 + per_link * f64::from(summary.open_links));
                let score = summary.cost + weights[summary.width as usize] * outlook;
                if summary.cost < bound {
                    candidates.push(Candidate {
                        score,
                        parent: parent as u32,
                        node,
                        links_left,
                        summary,
                    });
                }
            }
        }
        if candidates.is_empty() || control.stopped() {
            return (None, (length + 1) as f64 / node_count as f64);
        }
        let rank = |c: &Candidate| (c.score.to_bits(), c.parent, c.node);
        if candidates.len() > 3 * breadth {
            candidates.select_nth_unstable_by_key(3 * breadth, rank);
            candidates.truncate(3 * breadth);
        }
        candidates.sort_unstable_by_key(rank);
        let parents_start = std::mem::replace(&mut level_start, history.len());
        for candidate in candidates.drain(..).filter(|c| seen.insert(c.summary.hash)).take(breadth)
        {
            history.push((parents_start as u32 + candidate.parent, candidate.node));
            next.push(graph, &level, &candidate, words);
        }
        seen.clear();
        std::mem::swap(&mut level, &mut next);
        next.summaries.clear();
        next.frontiers.clear();
        next.taken.clear();
    }
    let path = std::iter::successors(Some(history[level_start]), |&(parent, _)| {
        (parent > 0).then(|| history[parent as usize])
    });
    let mut order: Vec<u32> = path.map(|(_, node)| node).collect();
    order.reverse();
    (Some((order, level.summaries[0].cost)), 1.0)
}

impl Level {
    fn push(&mut self, graph: &Graph, parents: &Self, candidate: &Candidate, words: usize) {
        let (parent, node) = (candidate.parent as usize, candidate.node);
        let start = self.taken.len();
        self.taken.extend_from_slice(&parents.taken[parent * words..][..words]);
        self.taken[start + node as usize / 64] |= 1 << (node % 64);
        let mut frontier = [(0, 0); MAX_WIDTH];
        let mut width = 0;
        let before = &parents.frontiers[parent][..parents.summaries[parent].width as usize];
        for &(old, open) in before {
            let open =
                open - graph.arcs[node].iter().map(|a| u32::from(a.node == old)).sum::<u32>();
            frontier[width] = (old, open);
            width += usize::from(open > 0);
        }
        if candidate.links_left > 0 {
            frontier[width] = (node, candidate.links_left);
        }
        self.frontiers.push(frontier);
        self.summaries.push(candidate.summary);
    }
}
