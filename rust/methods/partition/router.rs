//! For one cell: the best region that it can reach, and a pathset that gets there and is likely
//! to work, mostly because it reuses components that the cell has fixed up.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use crate::control::Control;
use crate::model::{Chance, Link, Model, plain};

/// Up to this many pairs of terminals, each is routed alone and guided to its target.
const MOST_PAIRS: usize = 10;
/// Overstating what remains makes the search dive for the target among equally good routes.
const GREED: f64 = 1.02;
const ROOT: u32 = u32::MAX;

/// Per node, the least length and the least risk from it to one target in the intact network.
pub struct Guide(Vec<(f64, f64)>);

/// What all routers on one model share.
pub struct Atlas {
    /// Per terminal, if there are few enough.
    guides: Option<Vec<Guide>>,
    /// Otherwise, for distance limits on an undirected graph, the terminal to route through.
    centre: Option<u32>,
}

impl Atlas {
    pub fn new(model: &Model) -> Self {
        let pairs: usize = (1..=model.sources().len()).map(|i| model.terminals.len() - i).sum();
        let guides = (pairs <= MOST_PAIRS).then(|| {
            let mut risky = model.clone();
            for (Link { length, .. }, components) in
                risky.links.iter_mut().zip(model.components_of.iter())
            {
                *length = components.iter().map(|&c| model.chances[c as usize].down).sum();
            }
            let search = |model, target| plain::distances(model, &model.entering, target, |_| true);
            let guide =
                |&t: &u32| Guide(search(model, t).into_iter().zip(search(&risky, t)).collect());
            model.terminals[1..].iter().map(guide).collect()
        });
        let all_pairs = guides.is_none() && model.sources().len() > 1;
        Self { guides, centre: all_pairs.then(|| plain::central_terminal(model).0) }
    }
}

#[derive(Clone, Copy)]
struct Label {
    node: u32,
    link: u32,
    parent: u32,
    /// Its way back to the source is in the pathset.
    taken: bool,
    length: f64,
    risk: f64,
}

pub struct Router<'a> {
    model: &'a Model,
    atlas: &'a Atlas,
    control: &'a Control,
    pub work: u64,
    /// Per component: its failure probability if free, 0 if up or in the pathset, ∞ if down.
    risks: Vec<f64>,
    fixed: Vec<u32>,
    pathset: Vec<u32>,
    labels: Vec<Label>,
    heap: BinaryHeap<Reverse<(u64, u32)>>,
    /// Per node, the best that the current search has settled or offered; ∞ if nothing.
    best: Vec<f64>,
    best_label: Vec<u32>,
    wanted: Vec<bool>,
}

impl<'a> Router<'a> {
    pub fn new(model: &'a Model, atlas: &'a Atlas, control: &'a Control) -> Self {
        Self {
            model,
            atlas,
            control,
            work: 0,
            risks: model.chances.iter().map(Self::free_risk).collect(),
            fixed: Vec::new(),
            pathset: Vec::new(),
            labels: Vec::new(),
            heap: BinaryHeap::new(),
            best: vec![f64::INFINITY; model.node_count],
            best_label: vec![ROOT; model.node_count],
            wanted: vec![false; model.node_count],
        }
    }

    fn free_risk(chance: &Chance) -> f64 {
        chance.down.max(f64::MIN_POSITIVE)
    }

    /// Frees every component.
    pub fn reset(&mut self) {
        self.work += 3 * self.fixed.len() as u64;
        for component in self.fixed.drain(..) {
            self.risks[component as usize] =
                Self::free_risk(&self.model.chances[component as usize]);
        }
        self.drop_pathset();
    }

    pub fn fix(&mut self, component: u32, up: bool) {
        self.risks[component as usize] = if up { 0.0 } else { f64::INFINITY };
        self.fixed.push(component);
    }

    /// The best region, known to be no better than `floor`, and the pathset's free components.
    pub fn route(&mut self, floor: usize) -> (usize, &mut [u32]) {
        let model = self.model;
        let region = (floor..model.last_region()).find(|&region| {
            let found = self.join_all(model.limits[region]);
            if !found {
                self.drop_pathset();
            }
            found
        });
        (region.unwrap_or(model.last_region()), &mut self.pathset)
    }

    fn drop_pathset(&mut self) {
        for component in self.pathset.drain(..) {
            self.risks[component as usize] =
                Self::free_risk(&self.model.chances[component as usize]);
        }
    }

    fn join_all(&mut self, limit: f64) -> bool {
        let terminals = &self.model.terminals[..];
        if let Some(centre) = self.atlas.centre.filter(|_| limit.is_finite()) {
            return self.join_through(centre, limit);
        }
        let sources = if limit.is_finite() { self.model.sources() } else { &terminals[..1] };
        let guides =
            self.atlas.guides.as_ref().filter(|_| limit.is_finite() || terminals.len() == 2);
        sources.iter().enumerate().all(|(i, &source)| match guides {
            Some(guides) => (terminals[i + 1..].iter().zip(&guides[i..]))
                .all(|(&target, guide)| self.join_pair(source, target, guide, limit)),
            None => self.grow_tree(source, &terminals[i + 1..], limit),
        })
    }

    /// Joins all terminals to `centre`, then directly the pairs for which that way is too long.
    fn join_through(&mut self, centre: u32, limit: f64) -> bool {
        let terminals = &self.model.terminals;
        if !self.grow_tree(centre, terminals, limit) {
            return false;
        }
        let mut farthest_first = terminals.clone();
        farthest_first.sort_by(|&a, &b| self.best[b as usize].total_cmp(&self.best[a as usize]));
        let away: Vec<f64> =
            farthest_first.iter().map(|&terminal| self.best[terminal as usize]).collect();
        self.work += 20 * away.len() as u64;
        farthest_first.iter().enumerate().all(|(i, &source)| {
            let too_far = away.partition_point(|other| other + away[i] > limit);
            too_far <= i + 1 || self.grow_tree(source, &farthest_first[i + 1..too_far], limit)
        })
    }

    /// Best-first by risk. A node is expanded again when a shorter way to it turns up, so no path
    /// within the limit is missed.
    fn join_pair(&mut self, source: u32, target: u32, guide: &Guide, limit: f64) -> bool {
        let model = self.model;
        self.start(source);
        while let Some(Reverse((_, index))) = self.heap.pop() {
            let here = self.labels[index as usize];
            if here.node == target {
                self.take(index, false);
                return true;
            }
            if here.length >= self.best[here.node as usize] {
                continue;
            }
            if self.labels.len() > 8 * model.links.len() + 64 {
                // Real lengths can offer a node ever shorter ways. The shortest path ends that.
                return self.grow_tree(source, &[target], limit);
            }
            self.best[here.node as usize] = here.length;
            for arc in &model.leaving[here.node] {
                let step =
                    if limit.is_finite() { model.links[arc.link as usize].length } else { 0.0 };
                let (length, (length_left, risk_left)) =
                    (here.length + step, guide.0[arc.node as usize]);
                self.work += 6;
                if length < self.best[arc.node as usize] && length + length_left <= limit {
                    let risk = here.risk + self.risk_of(arc.link);
                    let label = Label {
                        node: arc.node,
                        link: arc.link,
                        parent: index,
                        taken: false,
                        length,
                        risk,
                    };
                    self.offer(label, risk + GREED * risk_left);
                }
            }
        }
        false
    }

    /// Under a finite limit, Dijkstra by length with ties going to the less risky link. Otherwise
    /// a Steiner tree, grown by adding the terminal that is least risky to reach from it.
    fn grow_tree(&mut self, source: u32, targets: &[u32], limit: f64) -> bool {
        let model = self.model;
        if self.control.stopped() {
            return false;
        }
        self.start(source);
        (self.best[source as usize], self.best_label[source as usize]) = (0.0, 0);
        targets.iter().for_each(|&target| self.wanted[target as usize] = true);
        let mut missing = targets.len();
        while let Some(Reverse((bits, index))) = self.heap.pop() {
            let (node, key) = (self.labels[index as usize].node, f64::from_bits(bits));
            if key > self.best[node as usize] {
                continue;
            }
            if std::mem::take(&mut self.wanted[node as usize]) {
                self.take(index, limit.is_infinite());
                missing -= 1;
                if missing == 0 {
                    return true;
                }
                if limit.is_infinite() {
                    continue;
                }
            }
            for arc in &model.leaving[node] {
                let risk = self.risk_of(arc.link);
                let step =
                    if limit.is_finite() { model.links[arc.link as usize].length } else { risk };
                let (there, best) = (key + step, self.best[arc.node as usize]);
                let label = Label {
                    node: arc.node,
                    link: arc.link,
                    parent: index,
                    taken: false,
                    length: there,
                    risk,
                };
                self.work += 8;
                if risk.is_infinite() || there > limit {
                    continue;
                } else if there < best {
                    (self.best[arc.node as usize], self.best_label[arc.node as usize]) =
                        (there, self.labels.len() as u32);
                    self.offer(label, there);
                } else if there == best && there > key {
                    let rival = &mut self.labels[self.best_label[arc.node as usize] as usize];
                    if risk < rival.risk {
                        *rival = label;
                    }
                }
            }
        }
        targets.iter().for_each(|&target| self.wanted[target as usize] = false);
        false
    }

    fn start(&mut self, source: u32) {
        for label in self.labels.drain(..) {
            self.best[label.node as usize] = f64::INFINITY;
        }
        self.heap.clear();
        self.offer(
            Label { node: source, link: 0, parent: ROOT, taken: true, length: 0.0, risk: 0.0 },
            0.0,
        );
    }

    #[inline]
    fn offer(&mut self, label: Label, key: f64) {
        if key.is_finite() {
            // The bits of non-negative floats sort as the floats do.
            self.heap.push(Reverse((key.to_bits(), self.labels.len() as u32)));
            self.labels.push(label);
            self.work += 35;
        }
    }

    #[inline]
    fn risk_of(&self, link: u32) -> f64 {
        self.model.components_of[link].iter().map(|&c| self.risks[c as usize]).sum()
    }

    /// Adds the way to a label to the pathset. With `regrow`, the search goes on from all its nodes.
    fn take(&mut self, mut index: u32, regrow: bool) {
        let first = self.pathset.len();
        loop {
            let label = &mut self.labels[index as usize];
            if std::mem::replace(&mut label.taken, true) {
                break;
            }
            if regrow {
                self.best[label.node as usize] = 0.0;
                self.heap.push(Reverse((0, index)));
            }
            for &component in &self.model.components_of[label.link] {
                if std::mem::take(&mut self.risks[component as usize]) > 0.0 {
                    self.pathset.push(component);
                }
            }
            index = label.parent;
            self.work += 15;
        }
        self.pathset[first..].reverse();
    }
}
