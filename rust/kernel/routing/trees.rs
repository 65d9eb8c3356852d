//! The shortest paths to each destination in the intact network, and the flow on them.

use super::Traffic;
use crate::graph::{Arc, Lists};

/// Two paths are equally short if they differ by at most this share, so that 0.1 + 0.2 ties 0.3.
pub const TIE: f64 = 1e-12;

/// The distance of a node whose link of this `length` leads to a node at `distance`.
///
/// It is greater even if the length is 0, by the least step that a float has. Traffic only ever
/// goes to a nearer node, so links of no length make no loop.
#[inline(always)]
pub fn beyond(distance: f64, length: f64) -> f64 {
    let (sum, next) = (distance + length, f64::from_bits(distance.to_bits() + 1));
    if next > sum { next } else { sum }
}

/// Whether a link of this `length` begins a shortest path, given the distances of its two ends.
#[inline(always)]
pub fn is_hop(here: f64, there: f64, length: f64) -> bool {
    (there < here) & (there + length <= here * (1.0 + TIE))
}

/// The arcs of the network, less those that can never work. In the lists, `link` is an arc's number.
pub struct Arcs {
    /// By node, the arcs that leave it, and then those that enter it.
    adjacent: [Lists<Arc>; 2],
    /// By arc.
    ends: Vec<[u32; 2]>,
    pub lengths: Vec<f64>,
    /// By component, the arcs that it takes down.
    pub of_component: Lists<u32>,
}

impl Arcs {
    pub fn new(traffic: &Traffic) -> Self {
        let model = &*traffic.model;
        let ends: Vec<_> =
            model.links.iter().flat_map(|l| [[l.tail, l.head], [l.head, l.tail]]).collect();
        let exists = |&arc: &u32| {
            let [from, to] = ends[arc as usize];
            let is_allowed = (arc % 2 == 0 || !model.directed) && Some(to) != traffic.root;
            is_allowed && from != to && traffic.can_work(arc / 2)
        };
        let all = 0..ends.len() as u32;
        let lengths =
            all.clone().map(|arc| if exists(&arc) { model.length(arc / 2) } else { f64::INFINITY });
        let adjacent = [0, 1].map(|near| {
            let pairs = all.clone().filter(exists).map(|link| {
                let ends = ends[link as usize];
                (ends[near], Arc { node: ends[1 - near], link })
            });
            Lists::group(model.node_count, pairs)
        });
        let arcs_of = |links: &[u32]| -> Vec<u32> {
            links.iter().flat_map(|link| [2 * link, 2 * link + 1]).filter(exists).collect()
        };
        let (lengths, of_component) = (lengths.collect(), model.links_of.iter().map(arcs_of));
        Self { adjacent, lengths, of_component: of_component.collect(), ends }
    }

    pub fn leaving(&self) -> &Lists<Arc> {
        &self.adjacent[0]
    }

    pub fn entering(&self) -> &Lists<Arc> {
        &self.adjacent[1]
    }

    pub fn node_count(&self) -> usize {
        self.adjacent[0].len()
    }
}

/// A destination, with the volume that each node has for it.
///
/// A site's traffic from the gateways is split as if the site were sending it. So the root is a
/// destination too, whose paths run against the arcs.
#[derive(Default)]
pub struct Tree {
    pub is_against_arcs: bool,
    /// These are by node.
    pub volumes: Vec<f64>,
    pub distances: Vec<f64>,
    /// Its place in `nearest_first`.
    pub ranks: Vec<u32>,
    /// The flow on each of its hops.
    pub shares: Vec<f64>,
    /// The arcs that begin its shortest paths, and the nodes whose hops lead to it.
    pub hops: Lists<Arc>,
    pub feeders: Lists<u32>,
    /// The nodes that can reach the destination, which is the first.
    pub nearest_first: Vec<u32>,
}

impl Tree {
    /// By node, the arcs that its traffic could take.
    #[inline(always)]
    pub fn onward<'a>(&self, arcs: &'a Arcs) -> &'a Lists<Arc> {
        &arcs.adjacent[usize::from(self.is_against_arcs)]
    }

    /// By node, the arcs on which traffic could come to it.
    #[inline(always)]
    pub fn backward<'a>(&self, arcs: &'a Arcs) -> &'a Lists<Arc> {
        &arcs.adjacent[usize::from(!self.is_against_arcs)]
    }

    /// The node whose hop this arc is, if it is one.
    #[inline(always)]
    pub fn user_of(&self, arcs: &Arcs, arc: u32) -> Option<u32> {
        let (ends, near) = (arcs.ends[arc as usize], usize::from(self.is_against_arcs));
        let [here, there] = [ends[near], ends[1 - near]].map(|end| self.distances[end as usize]);
        is_hop(here, there, arcs.lengths[arc as usize]).then_some(ends[near])
    }

    /// Fills in the rest from the `volumes`, the `distances` and `nearest_first`.
    pub fn spread(&mut self, arcs: &Arcs) {
        let (count, distances) = (arcs.node_count(), &self.distances);
        let hops_of = |(all, &here): (&[Arc], &f64)| -> Vec<Arc> {
            let is_used = |arc: &&Arc| {
                here.is_finite()
                    && is_hop(here, distances[arc.node as usize], arcs.lengths[arc.link as usize])
            };
            all.iter().filter(is_used).copied().collect()
        };
        self.hops = self.onward(arcs).iter().zip(distances).map(hops_of).collect();
        self.feeders = self.hops.clone().map(|arc| arc.node).transposed(count);
        self.ranks = crate::graph::positions(count, &self.nearest_first);
        self.shares = self.volumes.clone();
        for &node in self.nearest_first[1..].iter().rev() {
            let share = self.shares[node as usize] / self.hops[node].len() as f64;
            self.shares[node as usize] = share;
            self.hops[node].iter().for_each(|hop| self.shares[hop.node as usize] += share);
        }
    }

    /// Each arc that has any flow, with that flow.
    pub fn flows(&self) -> impl Iterator<Item = (u32, f64)> {
        let by_node = self.hops.iter().zip(&self.shares).filter(|&(_, &share)| share > 0.0);
        by_node.flat_map(|(hops, &share)| hops.iter().map(move |hop| (hop.link, share)))
    }

    /// The volume that has no path.
    pub fn cut_off(&self) -> f64 {
        let pairs = self.volumes.iter().zip(&self.distances);
        pairs.filter(|(_, distance)| distance.is_infinite()).fold(0.0, |sum, pair| sum + pair.0)
    }
}
