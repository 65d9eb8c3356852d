//! A model in the middle of being reduced.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::circuit::{ChanceCircuit, Gate, Wire};
use super::{Reduced, relevance};
use crate::control::Control;
use crate::graph::union_find::UnionFind;
use crate::graph::{adjacency, blocks, flags, positions};
use crate::model::{Link, Lists, Model};

/// Series merges stop at this many shared components per link, so that they stay linear in time.
const MOST_SHARED: usize = 16;

/// A link, which may stand for several of the original ones.
#[derive(Clone)]
struct MergedLink {
    link: Link,
    /// The wire for everything that fails this link alone.
    own: Option<Wire>,
    /// Sorted original components that other links have too, or that must be kept.
    shared: Vec<u32>,
}

pub struct Reducer<'a> {
    original: &'a Model,
    links: Vec<MergedLink>,
    circuit: ChanceCircuit,
    /// By component.
    kept: Vec<bool>,
    /// By node.
    is_terminal: Vec<bool>,
    /// The length of every link that can only connect, being on no path within a finite limit.
    /// Giving them all one length lets them merge in parallel.
    far: f64,
}

impl<'a> Reducer<'a> {
    /// Leaves out loops, links that never work and components that never fail.
    pub fn new(original: &'a Model, keep: &[u32]) -> Self {
        let chance = |&component: &u32| original.chances[component as usize];
        let kept = flags(original.chances.len(), keep);
        let mut circuit = ChanceCircuit::new(kept.len());
        let links = (original.links.iter().zip(original.components_of.iter()))
            .filter(|(link, all)| link.tail != link.head && all.iter().all(|c| chance(c).up > 0.0))
            .map(|(&link, all)| {
                let (mut own, mut shared) = (None, Vec::new());
                for &component in all.iter().filter(|c| chance(c).down > 0.0) {
                    if original.links_of[component].len() == 1 && !kept[component as usize] {
                        own = circuit.series(own, Some(component));
                    } else {
                        shared.push(component);
                    }
                }
                shared.sort_unstable();
                MergedLink { link, own, shared }
            })
            .collect();
        let reach = original.finite_limits().last();
        let far =
            reach.map_or(1.0, |reach| (reach + 1.0).max(reach.next_up()).floor().min(f64::MAX));
        let is_terminal = flags(original.node_count, &original.terminals);
        Self { original, links, circuit, kept, is_terminal, far }
    }

    pub fn link_count(&self) -> usize {
        self.links.len()
    }

    /// Drops the links that are on no path within the last limit. If that limit is infinite, those
    /// that are on no path within the others get the length `far`.
    pub fn drop_distant_links(&mut self, control: &Control) {
        let model @ Model { directed, limits, .. } = self.original;
        let finite = model.finite_limits();
        if finite.is_empty() {
            self.links.iter_mut().for_each(|each| each.link.length = self.far);
        }
        // Without directions, the search for blocks finds what no path at all can use.
        let searched = if *directed { &limits[..] } else { finite };
        let Some(&reach) = searched.last() else { return };
        let links: Vec<Link> = self.links.iter().map(|each| each.link).collect();
        let Some(shortest) = relevance::shortest_through(model, &links, reach, control) else {
            return;
        };
        let mut regions =
            shortest.into_iter().map(|length| model.region_of(length).min(searched.len()));
        self.links.retain_mut(|each| {
            let region = regions.next().unwrap_or(0);
            if region == finite.len() {
                each.link.length = self.far;
            }
            region < limits.len()
        });
    }

    /// Drops the links that lie between no two terminals, whatever their directions.
    pub fn drop_dangling_links(&mut self, control: &Control) {
        let ends = self.links.iter().map(|each| each.link.ends());
        let arcs = adjacency(self.original.node_count, ends, false);
        let is_terminal = |node: u32| self.is_terminal[node as usize];
        let first = &self.original.terminals[..1];
        if let Some(blocks) = blocks::between_terminals(&arcs, is_terminal, first, control) {
            let mut used = flags(self.links.len(), blocks.links.items()).into_iter();
            self.links.retain(|_| used.next() == Some(true));
        }
    }

    /// Joins the two links of every node that is no terminal and has no others.
    pub fn merge_series(&mut self) {
        let mut uses = vec![0u32; self.kept.len()];
        self.links.iter().flat_map(|each| &each.shared).for_each(|&c| uses[c as usize] += 1);
        let ends =
            (0u32..).zip(&self.links).flat_map(|(i, s)| [(s.link.tail, i), (s.link.head, i)]);
        let touching = Lists::group(self.original.node_count, ends);
        (0..self.links.len()).for_each(|index| self.absorb_private(index, &uses));

        let mut merged = UnionFind::new(self.links.len());
        for (node, links) in (0u32..).zip(touching.iter()) {
            let (&[a, b], false) = (links, self.is_terminal[node as usize]) else { continue };
            let [mut a, mut b] = [a, b].map(|index| merged.find(index) as usize);
            if self.links[a].link.head != node {
                (a, b) = (b, a);
            }
            let (first, second) = (self.links[a].link, self.links[b].link);
            let passable = !self.original.directed || (first.head == node && second.tail == node);
            let shared = self.links[a].shared.len() + self.links[b].shared.len();
            if a == b || !passable || shared > MOST_SHARED {
                continue;
            }
            let other_end = |link: Link| link.tail ^ link.head ^ node;
            let length = (first.length + second.length).min(self.far);
            self.links[a].link = Link { tail: other_end(first), head: other_end(second), length };
            self.links[a].own = self.circuit.series(self.links[a].own, self.links[b].own);
            for component in std::mem::take(&mut self.links[b].shared) {
                match self.links[a].shared.binary_search(&component) {
                    Ok(_) => uses[component as usize] -= 1,
                    Err(place) => self.links[a].shared.insert(place, component),
                }
            }
            self.absorb_private(a, &uses);
            merged.merge_into(b as u32, a as u32);
        }
        let mut survives = (0u32..).map(|index| merged.find(index) == index);
        self.links.retain(|_| survives.next() == Some(true));
    }

    /// Moves the components that no other link uses into the link's own wire.
    fn absorb_private(&mut self, index: usize, uses: &[u32]) {
        let MergedLink { own, shared, .. } = &mut self.links[index];
        shared.retain(|&component| {
            let private = uses[component as usize] == 1 && !self.kept[component as usize];
            if private {
                *own = self.circuit.series(*own, Some(component));
            }
            !private
        });
    }

    /// Joins links that differ only in their own failures.
    pub fn merge_parallels(&mut self) {
        let directed = self.original.directed;
        let key = |&Link { tail, head, length }: &Link| {
            let ends = if directed || tail < head { (tail, head) } else { (head, tail) };
            (ends, length.to_bits())
        };
        self.links
            .sort_by(|a, b| key(&a.link).cmp(&key(&b.link)).then_with(|| a.shared.cmp(&b.shared)));
        self.links.dedup_by(|later, first| {
            let alike = key(&later.link) == key(&first.link) && later.shared == first.shared;
            if alike {
                first.own =
                    first.own.zip(later.own).map(|(a, b)| self.circuit.add(Gate::Parallel(a, b)));
            }
            alike
        });
    }

    /// Joins the components that take down the same links, if the links are few. Fixed routes are
    /// such links, and may share hundreds.
    fn merge_twins(&mut self) {
        if self.links.len() > u64::BITS as usize {
            return;
        }
        let (mut sets, mut twins) = (BTreeMap::<u32, u64>::new(), BTreeMap::new());
        for (at, each) in self.links.iter_mut().enumerate() {
            let free = each.shared.extract_if(.., |component| !self.kept[*component as usize]);
            free.for_each(|component| *sets.entry(component).or_default() |= 1 << at);
        }
        for (component, set) in sets {
            let wire = twins.entry(set).or_default();
            *wire = self.circuit.series(*wire, Some(component));
        }
        for (at, each) in self.links.iter_mut().enumerate() {
            each.shared
                .extend(twins.iter().filter(|(set, _)| *set >> at & 1 == 1).flat_map(|t| *t.1));
            each.shared.sort_unstable();
        }
    }

    pub fn finish(mut self) -> Reduced {
        self.merge_twins();
        fn wires_of(each: &MergedLink) -> impl Iterator<Item = Wire> {
            each.shared.iter().copied().chain(each.own)
        }
        let Self { original, links, circuit, kept, .. } = self;
        let kept = (0u32..).zip(kept).filter_map(|(component, kept)| kept.then_some(component));
        let (wires, wire_ranks) =
            ranked(circuit.wire_count(), links.iter().flat_map(wires_of).chain(kept));
        let ends = links.iter().flat_map(|each| each.link.ends());
        let (nodes, node_ranks) =
            ranked(original.node_count, ends.chain(original.terminals.iter().copied()));

        let renumbered = links.iter().map(|&MergedLink { link, .. }| Link {
            tail: node_ranks[link.tail as usize],
            head: node_ranks[link.head as usize],
            length: link.length,
        });
        let chances = circuit.evaluate(&original.chances);
        let mut model = Model::new(
            nodes.len(),
            renumbered.collect(),
            original.directed,
            wires.iter().map(|&wire| chances[wire as usize]).collect(),
            links.iter().map(|each| wires_of(each).map(|wire| wire_ranks[wire as usize])).collect(),
            original.terminals.iter().map(|&terminal| node_ranks[terminal as usize]).collect(),
            original.limits.clone(),
        );
        model.rooted = original.rooted;
        Reduced { model: Arc::new(model), circuit, wires }
    }
}

/// The distinct `items` in ascending order, and by number below `count` its place among them.
fn ranked(count: usize, items: impl Iterator<Item = u32>) -> (Vec<u32>, Vec<u32>) {
    let present = (0u32..).zip(flags(count, &Vec::from_iter(items)));
    let distinct: Vec<u32> = present.filter_map(|(item, flag)| flag.then_some(item)).collect();
    let ranks = positions(count, &distinct);
    (distinct, ranks)
}
