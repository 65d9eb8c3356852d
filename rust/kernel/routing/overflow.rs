//! What overloaded arcs drop. Each path loses the share that its worst arc does.
//!
//! The paths are too many to list, but their worst arcs are few. So each node gets the distribution
//! of the share lost over its paths, which follows from those of the nodes that its hops lead to.

use std::ops::Range;

use super::repair::{Ranks, Repair};
use super::trees::{Arcs, Tree};
use crate::costs::routing::OVERFLOW_ENTRY;
use crate::graph::Arc;

pub struct Overflow {
    /// The arcs that are over their capacity.
    pub arcs: Vec<u32>,
    /// By arc, the share of its load that it drops.
    pub dropped: Vec<f64>,
    /// Each is a share lost, and the part of a node's traffic that loses it.
    parts: Vec<(f64, f64)>,
    /// By node, its own among those, and their mean. They are empty between calls.
    of_node: Vec<(Range<u32>, f64)>,
    visited: Vec<u32>,
    waiting: Option<Ranks>,
    hops: Vec<Arc>,
    pub work: u64,
}

impl Overflow {
    pub fn new(arcs: &Arcs) -> Self {
        Self {
            arcs: Vec::new(),
            dropped: vec![0.0; arcs.lengths.len()],
            parts: Vec::new(),
            of_node: vec![(0..0, 0.0); arcs.node_count()],
            visited: Vec::new(),
            waiting: Some(Ranks::new(arcs.node_count())),
            hops: Vec::new(),
            work: 0,
        }
    }

    pub fn clear(&mut self) {
        self.arcs.drain(..).for_each(|arc| self.dropped[arc as usize] = 0.0);
    }

    pub fn add(&mut self, arc: u32, share_dropped: f64) {
        self.arcs.push(arc);
        self.dropped[arc as usize] = share_dropped;
    }

    pub fn share_lost_on(&self, route: &[u32]) -> f64 {
        route.iter().map(|&arc| self.dropped[arc as usize]).fold(0.0, f64::max)
    }

    /// The volume that one destination loses, once `repair` has rerouted it.
    pub fn volume_lost(&mut self, arcs: &Arcs, tree: &Tree, repair: &Repair) -> f64 {
        let Some(mut waiting) = self.waiting.take() else { return 0.0 };
        let is_kept = |node: &u32| !repair.is_affected(*node);
        let users = self.arcs.iter().filter_map(|&arc| tree.user_of(arcs, arc));
        users.filter(is_kept).for_each(|node| waiting.insert(tree.ranks[node as usize]));
        let mut lost = 0.0;
        waiting.drain_up(|waiting, rank| {
            let node = tree.nearest_first[rank];
            lost += tree.volumes[node as usize] * self.visit(node, &tree.hops[node]);
            for &feeder in tree.feeders[node].iter().filter(|feeder| is_kept(feeder)) {
                waiting.insert(tree.ranks[feeder as usize]);
            }
        });
        let mut hops = std::mem::take(&mut self.hops);
        for &node in &repair.settled {
            repair.find_hops(arcs, tree, node, &mut hops);
            lost += tree.volumes[node as usize] * self.visit(node, &hops);
        }
        self.work += OVERFLOW_ENTRY * (self.visited.len() + self.parts.len() + 1) as u64;
        self.visited.drain(..).for_each(|node| self.of_node[node as usize] = (0..0, 0.0));
        self.parts.clear();
        (self.waiting, self.hops) = (Some(waiting), hops);
        lost
    }

    /// Works out a node's distribution, and returns its mean.
    #[inline(always)]
    fn visit(&mut self, node: u32, hops: &[Arc]) -> f64 {
        self.visited.push(node);
        self.of_node[node as usize] = match hops {
            [hop] if self.dropped[hop.link as usize] == 0.0 => {
                self.of_node[hop.node as usize].clone()
            }
            _ => self.mixed(hops),
        };
        self.of_node[node as usize].1
    }

    fn mixed(&mut self, hops: &[Arc]) -> (Range<u32>, f64) {
        let (first, each) = (self.parts.len(), 1.0 / hops.len() as f64);
        for hop in hops {
            let (own, mut rest) = (self.dropped[hop.link as usize], 1.0);
            for at in self.of_node[hop.node as usize].0.clone() {
                let (share, part) = self.parts[at as usize];
                if share > own {
                    self.parts.push((share, each * part));
                    rest -= part;
                }
            }
            if own > 0.0 && rest > 0.0 {
                self.parts.push((own, each * rest));
            }
        }
        if hops.len() > 1 && self.parts.len() > first + 1 {
            self.parts[first..].sort_unstable_by_key(|part| part.0.to_bits());
            let mut last = first;
            for at in first + 1..self.parts.len() {
                let (share, part) = self.parts[at];
                if share == self.parts[last].0 {
                    self.parts[last].1 += part;
                } else {
                    last += 1;
                    self.parts[last] = (share, part);
                }
            }
            self.parts.truncate(last + 1);
        }
        let mean = self.parts[first..].iter().fold(0.0, |sum, (share, part)| sum + share * part);
        (first as u32..self.parts.len() as u32, mean)
    }
}
