//! One thread's routing of single states, as changes to the intact network's loads.

use std::ops::Range;
use std::sync::Arc;

use super::{BLOCK, Ecmp, exceeds, first_working};
use crate::costs::routing::{BLOCK_SCAN, CIRCUIT, PATCH_ENTRY, REPAIRED_CHANGE, STATE};
use crate::kernel::routing::overflow::Overflow;
use crate::kernel::routing::repair::Repair;
use crate::kernel::routing::side_by_side::Sweeper;
use crate::kernel::routing::{FITS, RESIDUE, Router, Suffice, Widening};

/// Overloads that drop more different shares than this are traced tree by tree, and not by groups.
const MOST_LEVELS: usize = 8;

/// Numbers, each of which is listed once.
struct Marks {
    listed: Vec<u32>,
    is_listed: Vec<bool>,
}

impl Marks {
    fn new(count: usize) -> Self {
        Self { listed: Vec::new(), is_listed: vec![false; count] }
    }

    #[inline(always)]
    fn insert(&mut self, number: u32) {
        if !std::mem::replace(&mut self.is_listed[number as usize], true) {
            self.listed.push(number);
        }
    }

    fn clear(&mut self) {
        self.listed.drain(..).for_each(|number| self.is_listed[number as usize] = false);
    }
}

pub struct EcmpRouter {
    intact: Arc<Ecmp>,
    /// By arc. They are off by rounding until [`Self::load`] has cleaned them.
    loads: Vec<f64>,
    /// By block, whether it has changed or is overloaded.
    is_suspect: Vec<bool>,
    /// The arcs that are down, with repeats, and by arc how often it is among them.
    failed: Vec<u32>,
    times_failed: Vec<u32>,
    /// The destinations and the circuits that are routed anew.
    trees: Marks,
    circuits: Marks,
    repair: Repair,
    sweeper: Sweeper,
    /// By group, and for the trees in none, about the work of repairing them one by one.
    repair_work: Vec<usize>,
    levels: Vec<f64>,
    overflow: Overflow,
    work: u64,
}

impl EcmpRouter {
    pub fn new(intact: Arc<Ecmp>) -> Self {
        Self {
            loads: intact.normal.clone(),
            is_suspect: intact.is_overloaded.clone(),
            failed: Vec::new(),
            times_failed: vec![0; intact.normal.len()],
            trees: Marks::new(intact.trees.len()),
            circuits: Marks::new(intact.traffic.circuits.len()),
            repair: Repair::new(&intact.arcs),
            sweeper: Sweeper::new(&intact.arcs, &intact.groups),
            repair_work: vec![0; intact.groups.len() + 1],
            levels: Vec::new(),
            overflow: Overflow::new(&intact.arcs),
            work: 0,
            intact,
        }
    }

    /// Works out the loads as if nothing were dropped, and returns the volume that has no path.
    pub fn spread(&mut self, down: &[u32]) -> f64 {
        self.fail(down);
        let mut cut_off = self.intact.cut_off + self.reroute_groups(down);
        let Self { intact, loads, is_suspect, trees, repair, work, .. } = self;
        let (loads, is_suspect) = (&mut loads[..], &mut is_suspect[..]);
        let mut change = |arc: u32, flow: f64| {
            loads[arc as usize] += flow;
            is_suspect[arc as usize / BLOCK] = true;
        };
        let patches = down.iter().flat_map(|&component| &intact.patches[component]);
        for patch in patches.filter(|patch| !trees.is_listed[patch.tree as usize]) {
            let changes =
                intact.changed_arcs[patch.range()].iter().zip(&intact.changes[patch.range()]);
            changes.for_each(|(&arc, &flow)| change(arc, flow));
            cut_off += patch.cut_off;
        }
        for &tree in &trees.listed {
            if !intact.is_swept(intact.group_of[tree as usize], &self.repair_work) {
                let tree = &intact.trees[tree as usize];
                repair.reroute(&intact.arcs, tree, &self.failed);
                cut_off += repair.move_flow(&intact.arcs, tree, &mut change);
            }
        }
        down.iter().flat_map(|&c| &intact.circuits_on[c]).for_each(|&c| self.circuits.insert(c));
        for circuit in self.circuits.listed.iter().map(|&c| &intact.traffic.circuits[c as usize]) {
            let [old, new] = [&intact.arcs.lengths, &repair.lengths]
                .map(|of| first_working(&circuit.routes, of));
            old.into_iter().flatten().for_each(|&arc| change(arc, -circuit.volume));
            new.into_iter().flatten().for_each(|&arc| change(arc, circuit.volume));
            cut_off += new.map_or(circuit.volume, |_| 0.0);
            *work += CIRCUIT;
        }
        cut_off
    }

    /// Marks the trees whose patches do not add up, and routes anew the groups in which those are
    /// much work. Returns the volume that these lose for want of a path.
    fn reroute_groups(&mut self, down: &[u32]) -> f64 {
        let Self { intact, trees, repair_work, .. } = self;
        repair_work.fill(0);
        for patch in down.iter().flat_map(|&component| &intact.patches[component]) {
            let arcs = &intact.changed_arcs[patch.range()];
            let failures = || arcs.iter().map(|&arc| self.times_failed[arc as usize]).sum::<u32>();
            let is_marked = trees.is_listed[patch.tree as usize];
            if is_marked || arcs.is_empty() || (down.len() > 1 && failures() > patch.own) {
                trees.insert(patch.tree);
                let changes = if arcs.is_empty() { intact.usual_changes() } else { arcs.len() };
                repair_work[intact.group_of[patch.tree as usize] as usize] +=
                    REPAIRED_CHANGE * changes;
            }
            self.work += PATCH_ENTRY * (arcs.len() as u64 + 4);
        }
        let mut cut_off = 0.0;
        for (_, group) in
            (0..).zip(&intact.groups).filter(|&(at, _)| intact.is_swept(at, repair_work))
        {
            group.trees.iter().for_each(|&tree| trees.insert(tree));
            let network = (&intact.arcs, &intact.trees[..]);
            cut_off +=
                self.sweeper.move_flow(network, group, &self.repair.lengths, &mut self.loads);
            self.is_suspect.fill(true);
        }
        cut_off
    }

    /// Goes back to the intact network's loads, with the arcs of these components marked as down.
    fn fail(&mut self, down: &[u32]) {
        let (intact, lengths) = (&*self.intact, &mut self.repair.lengths);
        for block in suspects(&self.is_suspect, self.loads.len()) {
            self.loads[block.clone()].copy_from_slice(&intact.normal[block]);
        }
        self.is_suspect.copy_from_slice(&intact.is_overloaded);
        for arc in self.failed.drain(..).map(|arc| arc as usize) {
            (lengths[arc], self.times_failed[arc]) = (intact.arcs.lengths[arc], 0);
        }
        for &arc in down.iter().flat_map(|&component| &intact.arcs.of_component[component]) {
            self.failed.push(arc);
            lengths[arc as usize] = f64::INFINITY;
            self.times_failed[arc as usize] += 1;
        }
        self.trees.clear();
        self.circuits.clear();
        self.work += STATE + self.is_suspect.len() as u64;
    }

    pub fn load(&self, arc: usize) -> f64 {
        if self.loads[arc] > RESIDUE * self.intact.normal[arc] { self.loads[arc] } else { 0.0 }
    }

    /// The arcs whose loads may not be the normal ones, and those that are over their capacity.
    pub fn suspect_arcs(&self) -> impl Iterator<Item = usize> {
        suspects(&self.is_suspect, self.loads.len()).flatten()
    }

    pub fn is_overloaded(&self, arc: usize) -> bool {
        self.load(arc) > self.intact.most_load[arc]
    }

    /// Finds the overloads, and returns bounds on the volume that they drop.
    fn find_overloads(&mut self, wider: &[Widening]) -> (f64, f64) {
        self.overflow.clear();
        let (mut least, mut most) = (0.0, 0.0);
        for block in suspects(&self.is_suspect, self.loads.len()) {
            self.work += BLOCK_SCAN;
            if !exceeds(&self.loads[block.clone()], &self.intact.most_load[block.clone()]) {
                continue;
            }
            for link in block.start / 2..block.end / 2 {
                let mut excess = 0.0;
                for arc in 2 * link..2 * link + 2 {
                    if !self.is_overloaded(arc) {
                        continue;
                    }
                    let widened = wider.binary_search_by_key(&(link as u32), |&(link, _)| link);
                    let own = self.intact.traffic.capacities[link];
                    let (load, capacity) = (self.loads[arc], widened.map_or(own, |at| wider[at].1));
                    if load > capacity * (1.0 + FITS) {
                        self.overflow.add(arc as u32, (load - capacity) / load);
                        excess += load - capacity;
                    }
                }
                // No path crosses a link both ways.
                (least, most) = (excess.max(least), most + excess);
            }
        }
        (least, most)
    }

    fn volume_dropped(&mut self) -> f64 {
        let Self { intact, repair, overflow, levels, .. } = self;
        levels.clear();
        levels.extend(overflow.arcs.iter().map(|&arc| overflow.dropped[arc as usize]));
        levels.sort_unstable_by(|a, b| b.total_cmp(a));
        levels.dedup_by(|lower, kept| {
            *lower >= *kept * (1.0 - RESIDUE) && {
                *kept = *lower;
                true
            }
        });
        let swept = if levels.len() <= MOST_LEVELS { &intact.groups[..] } else { &[] };
        let (network, shares) =
            ((&intact.arcs, &intact.trees[..]), (&overflow.dropped[..], &levels[..]));
        let each = swept
            .iter()
            .map(|group| self.sweeper.volume_lost(network, group, &repair.lengths, shares));
        let mut dropped: f64 = each.sum();
        for (tree, _) in
            intact.trees.iter().zip(&intact.group_of).filter(|&(_, &at)| at as usize >= swept.len())
        {
            repair.reroute(&intact.arcs, tree, &self.failed);
            dropped += overflow.volume_lost(&intact.arcs, tree, repair);
        }
        for circuit in intact.traffic.circuits.iter() {
            let route = first_working(&circuit.routes, &repair.lengths).unwrap_or_default();
            dropped += circuit.volume * overflow.share_lost_on(route);
            self.work += CIRCUIT;
        }
        dropped
    }
}

fn suspects(is_suspect: &[bool], arcs: usize) -> impl Iterator<Item = Range<usize>> {
    let blocks = is_suspect.iter().enumerate().filter(|&(_, &is_suspect)| is_suspect);
    blocks.map(move |(block, _)| BLOCK * block..arcs.min(BLOCK * (block + 1)))
}

impl Router for EcmpRouter {
    fn route(&mut self, down: &[u32], wider: &[Widening], suffice: Suffice) -> f64 {
        let (cut_off, volume) = (self.spread(down), self.intact.volume);
        let share = |dropped: f64| ((cut_off + dropped) / volume).min(1.0);
        let (least, most) = self.find_overloads(wider);
        let is_known = least == most || suffice(share(least), share(most));
        share(if is_known { least } else { self.volume_dropped().clamp(least, most) })
    }

    fn carries(&self, link: u32) -> bool {
        self.load(2 * link as usize) + self.load(2 * link as usize + 1) > 0.0
    }

    fn bottlenecks(&self, links: &mut Vec<u32>) {
        links.extend(self.overflow.arcs.iter().map(|arc| arc / 2));
    }

    fn take_work(&mut self) -> u64 {
        [&mut self.work, &mut self.repair.work, &mut self.overflow.work, &mut self.sweeper.work]
            .map(std::mem::take)
            .iter()
            .sum()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::control::Control;
    use crate::kernel::Width;
    use crate::kernel::routing::{Demand, EXACTLY, Rule, Traffic};
    use crate::model::{Link, Model};
    use crate::testing::chance;

    #[test]
    fn every_width_gives_the_same_bits_and_the_repairs_agree() {
        let link = |tail, step| Link { tail, head: (tail + step) % 24, length: 1.0 };
        let links: Vec<_> = (0..24).flat_map(|node| [link(node, 1), link(node, 5)]).collect();
        let (chances, own) = (vec![chance(0.1); 48], (0..48).map(|link| [link]).collect());
        let model = Arc::new(Model::new(24, links, false, chances, own, vec![0, 1], vec![]));
        let pairs = (0..24).flat_map(|from| (1..24).map(move |step| (from, (from + step) % 24)));
        let demands = pairs.map(|(from, to)| Demand { from, to, volume: 1.0 }).collect();
        let (capacities, circuits, rule) = (vec![18.0; 48], Arc::default(), Rule::Shortest);
        let traffic = Traffic { model, capacities, demands, circuits, root: None, rule };
        let losses = |width: Option<Width>| {
            let control = &Control::default();
            let mut intact = Ecmp::new(&traffic, control).unwrap().with_patches(control).unwrap();
            intact.groups.retain(|_| width.is_some());
            intact.group_of.iter_mut().for_each(|group| *group *= u32::from(width.is_some()));
            let mut router = EcmpRouter::new(Arc::new(intact));
            router.sweeper.width = width.unwrap_or(Width::widest());
            let states = (0..16).map(|at| [at, at + 7, at + 9, at + 20, at + 31]);
            let lost: Vec<f64> = states.map(|down| router.route(&down, &[], EXACTLY)).collect();
            assert_eq!(router.sweeper.work > 0, width.is_some());
            lost
        };
        let swept = losses(Some(Width::widest()));
        Width::available().for_each(|width| assert_eq!(losses(Some(width)), swept));
        assert!(losses(None).iter().zip(&swept).all(|(a, b)| *b > 0.0 && (a - b).abs() < 1e-12));
    }
}
