//! Shortest-path routing with an even split at every hop (ECMP), beside circuits on fixed routes.
//!
//! What one component's failure does to one destination's flow is kept as a *patch*. Where no patch
//! of a state names an arc that another of its failures takes down, they move different traffic, and
//! add up. Only the other destinations are routed anew.

mod router;

use std::collections::BTreeMap;
use std::ops::Range;
use std::sync::Arc;

use super::repair::Repair;
use super::side_by_side::Group;
use super::trees::{Arcs, Tree};
use super::{FITS, Router, Routing, Traffic};
use crate::control::Control;
use crate::costs::routing::GROUP_ARC;
use crate::model::{Lists, likeliest_first};
pub use router::EcmpRouter;

/// The patches hold at most this many changes, of 12 bytes. The likeliest failures get theirs first.
const MOST_CHANGES: usize = 4 << 20;
/// Loads are checked and restored in blocks of this many arcs, so a small change to a large network
/// costs little.
const BLOCK: usize = 32;

#[derive(Clone, Default)]
struct Patch {
    tree: u32,
    /// Empty if there was no room for it.
    changes: Range<u32>,
    /// How many of those are to the component's own arcs.
    own: u32,
    cut_off: f64,
}

impl Patch {
    fn range(&self) -> Range<usize> {
        self.changes.start as usize..self.changes.end as usize
    }
}

pub struct Ecmp {
    traffic: Traffic,
    arcs: Arcs,
    trees: Vec<Tree>,
    groups: Vec<Group>,
    /// By tree, its group, or the number after the last.
    group_of: Vec<u32>,
    /// By component, one for each destination whose traffic it carries.
    patches: Lists<Patch>,
    changed_arcs: Vec<u32>,
    changes: Vec<f64>,
    /// By component, the circuits that it carries.
    circuits_on: Lists<u32>,
    /// By arc, with nothing down.
    pub normal: Vec<f64>,
    /// By arc, the greatest load that fits.
    most_load: Vec<f64>,
    /// By block, whether some normal load does not fit.
    is_overloaded: Vec<bool>,
    volume: f64,
    cut_off: f64,
}

impl Ecmp {
    /// None if `control` stops.
    pub fn new(traffic: &Traffic, control: &Control) -> Option<Self> {
        let (arcs, model) = (Arcs::new(traffic), &traffic.model);
        let mut by_destination = BTreeMap::<u32, Vec<f64>>::new();
        for demand in traffic.demands.iter().take_while(|_| !control.stopped()) {
            let [from, to] = traffic.ends_of(demand);
            by_destination.entry(to).or_insert_with(|| vec![0.0; model.node_count])
                [from as usize] += demand.volume;
        }
        let (mut repair, mut trees) = (Repair::new(&arcs), Vec::new());
        let (mut normal, mut cut_off) = (vec![0.0; arcs.lengths.len()], 0.0);
        // By tree and then by circuit, the components that its traffic depends on.
        let (mut needs, mut components) = (Lists::default(), Vec::new());
        let mut load = |flows: &mut dyn Iterator<Item = (u32, f64)>| {
            for (arc, flow) in flows {
                normal[arc as usize] += flow;
                components.extend(&model.components_of[arc / 2]);
            }
            components.sort_unstable();
            components.dedup();
            needs.push(components.drain(..));
        };
        for (destination, volumes) in by_destination.into_iter().take_while(|_| !control.stopped())
        {
            let is_against_arcs = Some(destination) == traffic.root;
            let mut tree = Tree { is_against_arcs, volumes, ..Tree::default() };
            repair.plant(&arcs, &mut tree, destination);
            load(&mut tree.flows());
            cut_off += tree.cut_off();
            trees.push(tree);
        }
        for circuit in traffic.circuits.iter() {
            let route = first_working(&circuit.routes, &arcs.lengths);
            load(&mut route.into_iter().flatten().map(|&arc| (arc, circuit.volume)));
            cut_off += route.map_or(circuit.volume, |_| 0.0);
        }
        let (users, first_circuit) = (needs.transposed(model.chances.len()), trees.len() as u32);
        let patches = users.iter().map(|users| {
            let trees = users.iter().filter(|&&user| user < first_circuit);
            trees.map(|&tree| Patch { tree, ..Patch::default() })
        });
        let circuits_on = users
            .iter()
            .map(|users| users.iter().filter_map(|user| user.checked_sub(first_circuit)));
        let most_load: Vec<_> =
            traffic.capacities.iter().flat_map(|capacity| [capacity * (1.0 + FITS); 2]).collect();
        let blocks = normal.chunks(BLOCK).zip(most_load.chunks(BLOCK));
        let is_overloaded = blocks.map(|(loads, most)| exceeds(loads, most)).collect();
        let groups = if control.stopped() { Vec::new() } else { Group::all(&arcs, &trees) };
        let mut group_of = vec![groups.len() as u32; trees.len()];
        for (number, group) in (0..).zip(&groups) {
            group.trees.iter().for_each(|&tree| group_of[tree as usize] = number);
        }
        (!control.stopped()).then(|| Self {
            groups,
            group_of,
            traffic: traffic.clone(),
            patches: patches.collect(),
            circuits_on: circuits_on.collect(),
            changed_arcs: Vec::new(),
            changes: Vec::new(),
            volume: traffic.volume(),
            arcs,
            trees,
            normal,
            most_load,
            is_overloaded,
            cut_off,
        })
    }

    /// None if `control` stops.
    pub fn with_patches(mut self, control: &Control) -> Option<Self> {
        let (chances, mut repair) = (&self.traffic.model.chances, Repair::new(&self.arcs));
        for component in likeliest_first(chances) {
            let failed = &self.arcs.of_component[component];
            failed.iter().for_each(|&arc| repair.lengths[arc as usize] = f64::INFINITY);
            for patch in &mut self.patches[component] {
                let (tree, first) = (&self.trees[patch.tree as usize], self.changes.len());
                if first > MOST_CHANGES || control.stopped() {
                    break;
                }
                repair.reroute(&self.arcs, tree, failed);
                patch.cut_off = repair.move_flow(&self.arcs, tree, |arc, change| {
                    self.changed_arcs.push(arc);
                    self.changes.push(change);
                });
                let is_own = |arc: &&u32| repair.lengths[**arc as usize].is_infinite();
                patch.own = self.changed_arcs[first..].iter().filter(is_own).count() as u32;
                patch.changes = first as u32..self.changes.len() as u32;
            }
            failed
                .iter()
                .for_each(|&arc| repair.lengths[arc as usize] = self.arcs.lengths[arc as usize]);
        }
        (!control.stopped()).then_some(self)
    }

    /// Whether the group of this number is routed anew as a whole.
    fn is_swept(&self, group: u32, repair_work: &[usize]) -> bool {
        let group = group as usize;
        group < self.groups.len() && repair_work[group] > GROUP_ARC * self.normal.len()
    }

    /// About the changes of a patch that there was no room for. Paths grow as a mesh's side does.
    fn usual_changes(&self) -> usize {
        3 * self.arcs.node_count().isqrt()
    }
}

impl Routing for Ecmp {
    fn router(self: Arc<Self>) -> Box<dyn Router> {
        Box::new(EcmpRouter::new(self))
    }
}

fn first_working<'a>(routes: &'a Lists<u32>, lengths: &[f64]) -> Option<&'a [u32]> {
    routes.iter().find(|route| route.iter().all(|&arc| lengths[arc as usize].is_finite()))
}

#[inline(always)]
fn exceeds(loads: &[f64], most: &[f64]) -> bool {
    loads.iter().zip(most).fold(false, |any, (load, most)| any | (load > most))
}
