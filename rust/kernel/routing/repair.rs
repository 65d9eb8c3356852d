//! One destination's paths after some arcs have failed, and how that moves its flow.
//!
//! Only the nodes upstream of a failed hop are *affected*. Failures shorten no path, so every other
//! node keeps its distance and its hops, and none of those leads to an affected node.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::trees::{Arcs, Tree, beyond, is_hop};
use crate::costs::routing::{AFFECTED_NODE, DOWNSTREAM_NODE, TREE};
use crate::graph::Arc;

const UNAFFECTED: f64 = -1.0;

/// A set of ranks that is emptied from either end.
pub struct Ranks(Vec<u64>);

impl Ranks {
    pub fn new(count: usize) -> Self {
        Self(vec![0; count.div_ceil(64)])
    }

    #[inline(always)]
    pub fn insert(&mut self, rank: u32) {
        self.0[rank as usize / 64] |= 1 << (rank % 64);
    }

    /// Highest first. `visit` may insert lower ones.
    #[inline(always)]
    fn drain_down(&mut self, mut visit: impl FnMut(&mut Self, usize)) {
        for word in (0..self.0.len()).rev() {
            while let Some(bit) = self.0[word].checked_ilog2() {
                self.0[word] ^= 1 << bit;
                visit(self, 64 * word + bit as usize);
            }
        }
    }

    /// Lowest first. `visit` may insert higher ones.
    #[inline(always)]
    pub fn drain_up(&mut self, mut visit: impl FnMut(&mut Self, usize)) {
        for word in 0..self.0.len() {
            while self.0[word] != 0 {
                let bit = self.0[word].trailing_zeros();
                self.0[word] ^= 1 << bit;
                visit(self, 64 * word + bit as usize);
            }
        }
    }
}

pub struct Repair {
    /// By arc. One that is down is infinitely long.
    pub lengths: Vec<f64>,
    /// By node, its new distance if it is affected, and otherwise −1. No distance ever falls, so the
    /// greater of this and the tree's is the one that holds.
    distances: Vec<f64>,
    affected: Vec<u32>,
    /// The affected nodes that still have a path, nearest first.
    pub settled: Vec<u32>,
    /// The bits of non-negative floats sort as the floats do.
    queue: BinaryHeap<Reverse<(u64, u32)>>,
    /// Those of them that have an arc to a node that is not, with their distance that way.
    exits: Vec<(u32, f64)>,
    /// By node, the flow that has come in and not yet gone on. It is 0 between calls.
    arrived: Vec<f64>,
    waiting: Ranks,
    hops: Vec<Arc>,
    pub work: u64,
}

impl Repair {
    pub fn new(arcs: &Arcs) -> Self {
        let count = arcs.node_count();
        Self {
            lengths: arcs.lengths.clone(),
            distances: vec![UNAFFECTED; count],
            affected: Vec::new(),
            settled: Vec::new(),
            queue: BinaryHeap::new(),
            exits: Vec::new(),
            arrived: vec![0.0; count],
            waiting: Ranks::new(count),
            hops: Vec::new(),
            work: 0,
        }
    }

    /// Gives a tree that has only its volumes the paths to `destination`.
    pub fn plant(&mut self, arcs: &Arcs, tree: &mut Tree, destination: u32) {
        self.clear();
        (0..arcs.node_count() as u32).for_each(|node| self.affect(node));
        self.offer(destination, 0.0);
        self.settle(arcs, tree);
        tree.distances.clone_from(&self.distances);
        tree.nearest_first.clone_from(&self.settled);
        tree.spread(arcs);
    }

    /// Finds the affected nodes and their new distances. The `failed` arcs must be infinitely long.
    pub fn reroute(&mut self, arcs: &Arcs, tree: &Tree, failed: &[u32]) {
        self.clear();
        failed.iter().filter_map(|&arc| tree.user_of(arcs, arc)).for_each(|node| self.affect(node));
        let mut next = 0;
        while let Some(&node) = self.affected.get(next) {
            tree.feeders[node].iter().for_each(|&feeder| self.affect(feeder));
            next += 1;
        }
        for &node in &self.affected {
            // The affected nodes are all still infinitely far.
            let through = |arc: &Arc| beyond(self.distance(tree, arc.node), self.length(arc));
            let onward = tree.onward(arcs)[node].iter().map(through);
            let nearest = onward.fold(f64::INFINITY, |a, b| if b < a { b } else { a });
            if nearest.is_finite() {
                self.exits.push((node, nearest));
            }
        }
        while let Some((node, distance)) = self.exits.pop() {
            self.offer(node, distance);
        }
        self.settle(arcs, tree);
        self.work += TREE + AFFECTED_NODE * self.affected.len() as u64;
    }

    fn clear(&mut self) {
        self.affected.drain(..).for_each(|node| self.distances[node as usize] = UNAFFECTED);
        self.settled.clear();
    }

    #[inline(always)]
    pub fn is_affected(&self, node: u32) -> bool {
        self.distances[node as usize] >= 0.0
    }

    #[inline(always)]
    fn affect(&mut self, node: u32) {
        if !self.is_affected(node) {
            self.distances[node as usize] = f64::INFINITY;
            self.affected.push(node);
        }
    }

    /// A node that is not affected takes no offer.
    #[inline(always)]
    fn offer(&mut self, node: u32, distance: f64) {
        if distance < self.distances[node as usize] {
            self.distances[node as usize] = distance;
            self.queue.push(Reverse((distance.to_bits(), node)));
        }
    }

    /// Dijkstra's algorithm among the affected nodes. Unlike the general search in `graph`, it
    /// settles no node twice, and needs no test of whether a node is affected.
    #[inline(always)]
    fn settle(&mut self, arcs: &Arcs, tree: &Tree) {
        while let Some(Reverse((bits, node))) = self.queue.pop() {
            let here = self.distances[node as usize];
            if here.to_bits() == bits {
                self.settled.push(node);
                for arc in &tree.backward(arcs)[node] {
                    self.offer(arc.node, beyond(here, self.length(arc)));
                }
            }
        }
    }

    #[inline(always)]
    fn length(&self, arc: &Arc) -> f64 {
        self.lengths[arc.link as usize]
    }

    #[inline(always)]
    fn distance(&self, tree: &Tree, node: u32) -> f64 {
        let (new, old) = (self.distances[node as usize], tree.distances[node as usize]);
        if new > old { new } else { old }
    }

    /// The hops of a node that is `settled`.
    #[inline(always)]
    pub fn find_hops(&self, arcs: &Arcs, tree: &Tree, node: u32, hops: &mut Vec<Arc>) {
        let (here, onward, mut count) =
            (self.distances[node as usize], &tree.onward(arcs)[node], 0);
        hops.clear();
        hops.extend_from_slice(onward);
        for arc in onward {
            hops[count] = *arc;
            count += usize::from(is_hop(here, self.distance(tree, arc.node), self.length(arc)));
        }
        hops.truncate(count);
    }

    /// After [`Self::reroute`]: calls `change` with arcs and what their loads gain, and returns the
    /// volume that has lost its last path.
    ///
    /// It names every arc that the affected nodes' traffic took or now takes, if only to add 0.
    #[inline(always)]
    pub fn move_flow(&mut self, arcs: &Arcs, tree: &Tree, mut change: impl FnMut(u32, f64)) -> f64 {
        let (mut hops, mut cut_off) = (std::mem::take(&mut self.hops), 0.0);
        for &node in &self.affected {
            let share = tree.shares[node as usize];
            for hop in tree.hops[node].iter().filter(|_| share > 0.0) {
                change(hop.link, -share);
                if !self.is_affected(hop.node) {
                    self.arrived[hop.node as usize] -= share;
                    self.waiting.insert(tree.ranks[hop.node as usize]);
                }
            }
            cut_off += if self.distances[node as usize].is_finite() {
                0.0
            } else {
                tree.volumes[node as usize]
            };
        }
        for &node in self.settled.iter().rev() {
            let flow =
                std::mem::take(&mut self.arrived[node as usize]) + tree.volumes[node as usize];
            if flow > 0.0 {
                self.find_hops(arcs, tree, node, &mut hops);
                let share = flow / hops.len() as f64;
                for hop in &hops {
                    change(hop.link, share);
                    self.arrived[hop.node as usize] += share;
                    if !self.is_affected(hop.node) {
                        self.waiting.insert(tree.ranks[hop.node as usize]);
                    }
                }
            }
        }
        self.waiting.drain_down(|waiting, rank| {
            let node = tree.nearest_first[rank];
            let (flow, hops) = (std::mem::take(&mut self.arrived[node as usize]), &tree.hops[node]);
            let share = if hops.len() == 1 { flow } else { flow / hops.len() as f64 };
            for hop in hops {
                change(hop.link, share);
                self.arrived[hop.node as usize] += share;
                waiting.insert(tree.ranks[hop.node as usize]);
            }
            self.work += DOWNSTREAM_NODE;
        });
        self.hops = hops;
        cut_off
    }
}
