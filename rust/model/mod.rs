//! A network: a graph, its components, its terminals and the limits on their distance.

mod chance;
mod fraction;
pub mod plain;
pub mod reduce;

use crate::graph::adjacency;
pub use crate::graph::{Arc, Lists};
pub use chance::{Chance, LEAST_PROBABILITY, likeliest_first};
pub use fraction::Fraction;
pub use reduce::Reduced;

/// A path meets a threshold if it exceeds it by at most this share, so that 0.1 + 0.2 meets 0.3.
const LENGTH_TOLERANCE: f64 = 1e-12;

#[derive(Clone, Copy, Debug)]
pub struct Link {
    pub tail: u32,
    pub head: u32,
    pub length: f64,
}

impl Link {
    pub fn ends(&self) -> [u32; 2] {
        [self.tail, self.head]
    }
}

/// The component is the unit of failure, and a link works when all its components do.
///
/// A failing node is just a component shared by the links that touch it, like a risk group.
/// A failed terminal then has no links, so it is cut off.
#[derive(Clone, Debug)]
pub struct Model {
    pub node_count: usize,
    pub links: Vec<Link>,
    pub directed: bool,
    /// By component.
    pub chances: Vec<Chance>,
    /// By link. A link with none never fails.
    pub components_of: Lists<u32>,
    /// By component.
    pub links_of: Lists<u32>,
    /// By node. Self-loops are left out.
    pub leaving: Lists<Arc>,
    pub entering: Lists<Arc>,
    /// Distinct nodes, two or more. On a directed graph the first must reach the others.
    pub terminals: Vec<u32>,
    /// Whether only the distances from the first terminal count, as on every directed graph.
    /// Gateways hang from such a root, so they are no shortcut between the other terminals.
    pub rooted: bool,
    /// The greatest distance of each region but the last, ascending, tolerance included.
    /// Only the last can be infinite; it then means "connected".
    pub limits: Vec<f64>,
}

impl Model {
    pub fn new(
        node_count: usize,
        links: Vec<Link>,
        directed: bool,
        chances: Vec<Chance>,
        components_of: Lists<u32>,
        terminals: Vec<u32>,
        limits: Vec<f64>,
    ) -> Self {
        let leaving = adjacency(node_count, links.iter().map(Link::ends), directed);
        let entering = adjacency(node_count, links.iter().map(|l| [l.head, l.tail]), directed);
        let links_of = components_of.transposed(chances.len());
        Self {
            node_count,
            links,
            directed,
            chances,
            components_of,
            links_of,
            leaving,
            entering,
            terminals,
            rooted: directed,
            limits,
        }
    }

    /// The same network with one limit, and so two regions: within it and beyond it.
    pub fn with_limit(&self, limit: f64) -> Self {
        Self { limits: vec![limit], ..self.clone() }
    }

    /// The same network without the links that can never work. Components keep their numbers.
    pub fn without_dead_links(&self) -> Self {
        let can_work = |of: &[u32]| of.iter().all(|&c| self.chances[c as usize].up > 0.0);
        let kept = self.links.iter().zip(self.components_of.iter()).filter(|(_, of)| can_work(of));
        let links = kept.clone().map(|(&link, _)| link).collect();
        let of = kept.map(|(_, components)| components.iter().copied()).collect();
        let (chances, ends, limits) =
            (self.chances.clone(), self.terminals.clone(), self.limits.clone());
        let model = Self::new(self.node_count, links, self.directed, chances, of, ends, limits);
        Self { rooted: self.rooted, ..model }
    }

    #[inline(always)]
    pub fn length(&self, link: u32) -> f64 {
        self.links[link as usize].length
    }

    /// An infinite limit asks only what is connected, and every length then counts as 0.
    #[inline]
    pub fn length_under(&self, limit: f64, link: u32) -> f64 {
        if limit.is_infinite() { 0.0 } else { self.length(link) }
    }

    /// By node, the distance from `source` when every link works.
    pub fn distances_from(&self, source: u32) -> Vec<f64> {
        plain::distances(self, &self.leaving, source, |_| true)
    }

    /// By node, the distance to `target` when every link works.
    pub fn distances_to(&self, target: u32) -> Vec<f64> {
        plain::distances(self, &self.entering, target, |_| true)
    }

    /// The chance of `components` in series.
    pub fn chance_of_all<'a>(&self, components: impl Iterator<Item = &'a u32>) -> Chance {
        components.fold(Chance::ALWAYS_UP, |all, &c| all.series(self.chances[c as usize]))
    }

    /// The entry of `limits` for a user's threshold.
    pub fn limit_for(threshold: f64) -> f64 {
        if threshold.is_infinite() {
            threshold
        } else {
            (threshold * (1.0 + LENGTH_TOLERANCE)).min(f64::MAX)
        }
    }

    pub fn finite_limits(&self) -> &[f64] {
        &self.limits[..self.limits.partition_point(|limit| limit.is_finite())]
    }

    pub fn region_count(&self) -> usize {
        self.limits.len() + 1
    }

    pub fn last_region(&self) -> usize {
        self.limits.len()
    }

    /// The region of a greatest distance between terminals, which is infinite when cut off.
    #[inline]
    pub fn region_of(&self, distance: f64) -> usize {
        if distance.is_infinite() {
            self.last_region()
        } else {
            self.limits.partition_point(|&limit| limit < distance)
        }
    }

    /// The terminals to search from. Each must reach those that follow it in `terminals`.
    pub fn sources(&self) -> &[u32] {
        let only_first = self.rooted || self.limits[0].is_infinite();
        &self.terminals[..if only_first { 1 } else { self.terminals.len() - 1 }]
    }
}
