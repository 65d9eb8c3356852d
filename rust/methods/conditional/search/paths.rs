//! Pathsets that are likely to operate.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::{RegionSets, Search, Shake};
use crate::model::Arc;

/// The exact search for a cheapest short path gives way to the shortest after so many labels.
const MOST_LABELS_PER_LINK: usize = 16;
/// Spare links are looked for only where that takes less work than this.
const MOST_PRUNING_WORK: usize = 2_000_000;

/// A pathset in the making. Its own links cost nothing more.
struct Draft {
    usable: Vec<bool>,
    costs: Vec<f64>,
    chosen: Vec<bool>,
}

impl Draft {
    fn cost(&self, link: u32) -> f64 {
        if self.chosen[link as usize] { 0.0 } else { self.costs[link as usize] }
    }
}

impl Search<'_> {
    /// A pathset for `region` that shares no link with the `sets` and likes reliable links.
    pub fn reliable_pathset(
        &mut self,
        region: usize,
        sets: &RegionSets,
        shake: &mut Shake,
    ) -> Option<Vec<u32>> {
        let model = self.model;
        let (relied_on, cutting) =
            (self.components_in(&sets.pathsets), self.components_in(&sets.cutsets));
        let cost = |components: &[u32]| {
            let failures: f64 = components.iter().map(|&c| model.chances[c as usize].down).sum();
            let costs = components.iter().map(|&c| {
                let chance = model.chances[c as usize];
                let own = chance.flipped().weight();
                // Sharing a component with a pathset makes a poor backup, and with a cutset takes
                // away one of the ways in which that can fail.
                let lost =
                    if cutting[c as usize] && own > 0.0 { chance.down / failures } else { 0.0 };
                own * if relied_on[c as usize] { 10.0 } else { 1.0 } + lost
            });
            costs.sum::<f64>()
        };
        let costs: Vec<f64> =
            model.components_of.iter().map(|c| cost(c) * shake.factor()).collect();
        self.work += 60 * costs.len() as u64;
        let mut usable = self.mask(sets.pathsets.iter().chain(&sets.cutsets).flatten(), false);
        usable.iter_mut().zip(&costs).for_each(|(usable, cost)| *usable &= cost.is_finite());
        self.complete(region, Draft { usable, costs, chosen: self.mask([], true) })
    }

    /// A pathset for `region` that adds few `usable` links to a path between two of the terminals.
    pub fn pathset_around(
        &mut self,
        region: usize,
        path: &[u32],
        usable: Vec<bool>,
        shake: &mut Shake,
    ) -> Option<Vec<u32>> {
        let costs = usable.iter().map(|_| shake.factor()).collect();
        self.work += 15 * usable.len() as u64;
        self.complete(region, Draft { usable, costs, chosen: self.mask(path, true) })
    }

    fn complete(&mut self, region: usize, mut draft: Draft) -> Option<Vec<u32>> {
        let (model, limit) = (self.model, self.model.limits[region]);
        let several = model.terminals.len() > 2;
        if several {
            if self.pair_beyond(&draft.usable, region).is_some() {
                return None;
            }
            self.join_terminals(&mut draft);
        }
        let short_enough = several && self.pair_beyond(&draft.chosen, region).is_none();
        for &source in if short_enough { &[] } else { model.sources() } {
            let mut reach = self.reach(source, true, &draft.chosen, limit, None);
            for &target in &model.terminals {
                if self.halted() {
                    return None;
                }
                if !reach.reaches(target) {
                    let path = self.cheapest_path(source, target, limit, &draft)?;
                    path.iter().for_each(|&link| draft.chosen[link as usize] = true);
                    self.add_links(&mut reach, &path, &draft.chosen, None);
                }
            }
        }
        let mut links: Vec<u32> = (0..).zip(&draft.chosen).filter(|x| *x.1).map(|x| x.0).collect();
        let pruning = links.len() * (links.len() + model.node_count / 8) * model.sources().len();
        if several && !short_enough && pruning <= MOST_PRUNING_WORK {
            links.sort_by(|&a, &b| draft.costs[b as usize].total_cmp(&draft.costs[a as usize]));
            links.retain(|&link| {
                draft.chosen[link as usize] = false;
                draft.chosen[link as usize] = self.pair_beyond(&draft.chosen, region).is_some();
                draft.chosen[link as usize]
            });
        }
        Some(links)
    }

    /// Grows a tree from the first terminal, always to the terminal that is cheapest to add.
    fn join_terminals(&mut self, draft: &mut Draft) {
        let (model, root) = (self.model, self.model.terminals[0]);
        let mut wanted = vec![false; model.node_count];
        model.terminals[1..].iter().for_each(|&terminal| wanted[terminal as usize] = true);
        let (mut missing, mut joined) = (model.terminals.len() - 1, vec![false; model.node_count]);
        let mut labels = vec![(f64::INFINITY, Arc::default()); model.node_count];
        (labels[root as usize].0, joined[root as usize]) = (0.0, true);
        let mut heap = BinaryHeap::from([Reverse((0u64, root))]);
        while let Some(Reverse((bits, node))) = heap.pop().filter(|_| missing > 0 && !self.halted())
        {
            if bits != labels[node as usize].0.to_bits() {
                continue;
            }
            if std::mem::take(&mut wanted[node as usize]) {
                missing -= 1;
                let mut back = node;
                while !std::mem::replace(&mut joined[back as usize], true) {
                    let (cost, via) = &mut labels[back as usize];
                    (*cost, draft.chosen[via.link as usize]) = (0.0, true);
                    heap.push(Reverse((0, back)));
                    back = via.node;
                }
            }
            for arc in model.leaving[node].iter().filter(|arc| draft.usable[arc.link as usize]) {
                let there = labels[node as usize].0 + draft.cost(arc.link);
                if there < labels[arc.node as usize].0 {
                    labels[arc.node as usize] = (there, Arc { node, link: arc.link });
                    heap.push(Reverse((there.to_bits(), arc.node)));
                }
            }
            self.work += 80 + 8 * model.leaving[node].len() as u64;
        }
    }

    /// The cheapest path within `limit`. A dearer way to a node is kept only if it is shorter.
    fn cheapest_path(
        &mut self,
        source: u32,
        target: u32,
        limit: f64,
        draft: &Draft,
    ) -> Option<Vec<u32>> {
        let model = self.model;
        let rest = self.reach(target, false, &draft.usable, limit, None);
        if !rest.reaches(source) {
            return None;
        }
        let mut shortest = vec![f64::INFINITY; model.node_count];
        // (the label before, the link from there)
        let mut labels = vec![(0, 0)];
        let mut heap = BinaryHeap::from([Reverse((0u64, 0u64, source, 0))]);
        while let Some(Reverse((cost, length, node, mut label))) = heap.pop() {
            let (cost, length) = (f64::from_bits(cost), f64::from_bits(length));
            if node == target {
                let mut path = Vec::new();
                while label != 0 {
                    path.push(labels[label].1);
                    label = labels[label].0;
                }
                return Some(path);
            }
            if labels.len() > MOST_LABELS_PER_LINK * model.links.len() || self.halted() {
                return Some(rest.way_back(target, source).iter().map(|arc| arc.link).collect());
            }
            if length >= shortest[node as usize] {
                continue;
            }
            shortest[node as usize] = length;
            for arc in model.leaving[node].iter().filter(|arc| draft.usable[arc.link as usize]) {
                let (next, length) = (arc.node, length + rest.length(model, arc.link));
                let in_reach = rest.reaches(next) && length + rest.distance[next as usize] <= limit;
                if in_reach && length < shortest[next as usize] {
                    let cost = cost + draft.cost(arc.link);
                    heap.push(Reverse((cost.to_bits(), length.to_bits(), next, labels.len())));
                    labels.push((label, arc.link));
                    self.work += 120;
                }
            }
        }
        None
    }
}
