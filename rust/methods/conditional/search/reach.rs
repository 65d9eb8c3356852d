//! Distances from one node that can be brought up to date as links are added, and taken back.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::Search;
use crate::model::{Arc, Model};

pub struct Reach {
    /// Infinite beyond the limit.
    pub distance: Vec<f64>,
    /// By node, the last step of the way to it.
    via: Vec<Arc>,
    /// Each node whose distance fell, with what it was before.
    changes: Vec<(u32, f64)>,
    forward: bool,
    /// An infinite limit asks only what is connected, and every length then counts as 0.
    limit: f64,
}

impl Reach {
    fn at(model: &Model, source: u32, forward: bool, limit: f64) -> Self {
        let mut distance = vec![f64::INFINITY; model.node_count];
        distance[source as usize] = 0.0;
        let via = vec![Arc::default(); model.node_count];
        Self { distance, via, changes: vec![(source, f64::INFINITY)], forward, limit }
    }

    pub fn reaches(&self, node: u32) -> bool {
        self.distance[node as usize].is_finite()
    }

    pub fn length(&self, model: &Model, link: u32) -> f64 {
        if self.limit.is_infinite() { 0.0 } else { model.links[link as usize].length }
    }

    #[inline]
    fn cross(&mut self, model: &Model, from: u32, Arc { node, link }: Arc) {
        let there = self.distance[from as usize] + self.length(model, link);
        if there < self.distance[node as usize] && there <= self.limit {
            self.changes.push((node, std::mem::replace(&mut self.distance[node as usize], there)));
            self.via[node as usize] = Arc { node: from, link };
        }
    }

    /// Restores the distances as they were before the last [`Search::add_links`].
    pub fn undo(&mut self) {
        for (node, before) in self.changes.drain(..).rev() {
            self.distance[node as usize] = before;
        }
    }

    /// The steps from the source to `node`, last first, each with the node that it leads to.
    pub fn way_back(&self, source: u32, mut node: u32) -> Vec<Arc> {
        let mut steps = Vec::new();
        while node != source {
            let via = self.via[node as usize];
            steps.push(Arc { node, link: via.link });
            node = via.node;
        }
        steps
    }
}

impl Search<'_> {
    /// Distances from `source`, or to it if not `forward`. Beyond `goal` they are not finished.
    pub fn reach(
        &mut self,
        source: u32,
        forward: bool,
        usable: &[bool],
        limit: f64,
        goal: Option<u32>,
    ) -> Reach {
        let mut reach = Reach::at(self.model, source, forward, limit);
        self.work += 300 + self.model.node_count as u64;
        self.spread(&mut reach, usable, goal);
        reach
    }

    /// Updates forward distances for `links`, which have just become usable.
    pub fn add_links(
        &mut self,
        reach: &mut Reach,
        links: &[u32],
        usable: &[bool],
        goal: Option<u32>,
    ) {
        reach.changes.clear();
        for &link in links {
            let ends = self.model.links[link as usize];
            reach.cross(self.model, ends.tail, Arc { node: ends.head, link });
            if !self.model.directed {
                reach.cross(self.model, ends.head, Arc { node: ends.tail, link });
            }
        }
        self.work += 20 * links.len() as u64;
        self.spread(reach, usable, goal);
    }

    /// A shortest path that touches none of the nodes in `visited` after it leaves `source`.
    pub fn shortest_path(
        &mut self,
        source: u32,
        target: u32,
        visited: &[u32],
        usable: &[bool],
    ) -> Option<Vec<Arc>> {
        let mut reach = Reach::at(self.model, source, true, f64::MAX);
        visited.iter().for_each(|&node| reach.distance[node as usize] = 0.0);
        self.work += (self.model.node_count + 20 * visited.len()) as u64;
        self.spread(&mut reach, usable, Some(target));
        reach.reaches(target).then(|| reach.way_back(source, target).into_iter().rev().collect())
    }

    /// Passes the changes on. They are themselves the queue of a breadth-first search.
    fn spread(&mut self, reach: &mut Reach, usable: &[bool], goal: Option<u32>) {
        let model = self.model;
        let arcs = if reach.forward { &model.leaving } else { &model.entering };
        let (mut heap, mut queued) = (BinaryHeap::new(), 0);
        loop {
            let node = if self.hops || reach.limit.is_infinite() {
                let Some(&(node, _)) = reach.changes.get(queued) else { return };
                queued += 1;
                node
            } else {
                let key = |node: u32| Reverse((reach.distance[node as usize].to_bits(), node));
                heap.extend(reach.changes[queued..].iter().map(|&(node, _)| key(node)));
                queued = reach.changes.len();
                let Some(nearest @ Reverse((_, node))) = heap.pop() else { return };
                self.work += 50;
                if nearest != key(node) {
                    continue;
                }
                node
            };
            if Some(node) == goal {
                return;
            }
            for &arc in arcs[node].iter().filter(|arc| usable[arc.link as usize]) {
                reach.cross(model, node, arc);
            }
            self.work += 20 + 8 * arcs[node].len() as u64;
        }
    }
}
