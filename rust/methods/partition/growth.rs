//! Splitting open cells, heaviest first, in batches that do not depend on the thread count.

use std::collections::BTreeMap;

use super::tree::{SPLIT_BYTES, Tree};
use crate::control::Control;
use crate::costs::kernel::{ROUTED_LINK_WORK, SPLIT_WORK};
use crate::engine::threads::in_order;
use crate::measures::{Pathsets, System};
use crate::model::{Chance, Lists};

/// Enough to keep many threads busy, and few enough that heavy children do not wait long.
const MOST_PER_BATCH: usize = 8192;
/// How much work a thread takes from a batch at a time.
const CHUNK_WORK: f64 = 30_000.0;
/// The tree's indices are 32 bits wide, and a component of a pathset takes four bytes.
const MOST_BYTES: f64 = 1.5e10;

/// A split's first open child.
#[derive(Clone, Copy)]
struct OpenChild {
    split: u32,
    rank: u32,
    /// The probability of that child and all that follow it, the settled part included.
    rest: f64,
}

/// Cells by mass, to within a factor of 1.5, and last in first out within that.
struct Queue<'a>(BTreeMap<u64, Vec<OpenChild>>, &'a [Chance]);

impl Queue<'_> {
    fn push(&mut self, tree: &Tree, cell: OpenChild) {
        if let Some(&component) = tree.pathsets[cell.split].get(cell.rank as usize) {
            let mass = cell.rest * self.1[component as usize].down;
            // A mass too small for a float leaves nothing open.
            if cell.rest > 0.0 {
                self.0.entry(mass.to_bits() >> 51).or_default().push(cell);
            }
        }
    }

    /// Takes up to `count` cells from the heaviest class, each with its own mass as `rest`.
    fn take(&mut self, tree: &Tree, count: usize) -> Vec<OpenChild> {
        let heaviest = self.0.last_key_value().map(|(&class, _)| class);
        let mut batch = Vec::new();
        while let Some(mut class) = self.0.last_entry()
            && Some(*class.key()) >= heaviest
            && batch.len() < count
        {
            let Some(cell) = class.get_mut().pop() else { break };
            if class.get().is_empty() {
                class.remove();
            }
            let chance = self.1[tree.pathsets[cell.split][cell.rank as usize] as usize];
            batch.push(OpenChild { rest: cell.rest * chance.down, ..cell });
            self.push(tree, OpenChild { rank: cell.rank + 1, rest: cell.rest * chance.up, ..cell });
        }
        batch
    }
}

/// Splits until `budget` work is done, the tree holds `most_bytes`, or no cell is open.
/// Returns the work done.
pub fn grow(
    tree: &mut Tree,
    system: &System,
    pathsets: &dyn Pathsets,
    budget: f64,
    most_bytes: f64,
    control: &Control,
) -> f64 {
    let (mut work, has_amounts) = (0, system.measure.has_amounts());
    if tree.splits.is_empty() {
        let mut finder = pathsets.finder(control);
        let (region, pathset, done) = finder.find(&mut std::iter::empty(), 0);
        if control.stopped() {
            return 0.0;
        }
        tree.push(u32::MAX, 0, region as u32, heaviest_first(system, pathset));
        tree.amounts.extend(has_amounts.then(|| finder.amount()));
        work += done;
    }
    let mut queue = Queue(BTreeMap::new(), &system.chances);
    let masses = tree.weigh(system, control).map(|weights| weights.mass).unwrap_or_default();
    for ((split, mass), record) in
        (0u32..).zip(masses).zip(&tree.splits).take_while(|_| !control.stopped())
    {
        let done = tree.pathsets[split][..record.done as usize].iter();
        let rest = done.fold(mass, |rest, &component| rest * system.chances[component as usize].up);
        queue.push(tree, OpenChild { split, rank: record.done, rest });
    }

    let most_bytes = most_bytes.min(MOST_BYTES);
    let largest_split = (SPLIT_BYTES + size_of::<u32>() * system.chances.len()) as f64;
    let mut split_work = ROUTED_LINK_WORK * system.measure.size() as f64;
    while (work as f64) < budget {
        // Half the room, since a batch is held twice while it is copied in.
        let room = (most_bytes - tree.bytes()) / largest_split / 2.0;
        let count = ((budget - work as f64) / split_work).max(1.0).min(room) as usize;
        let batch = queue.take(tree, count.min(MOST_PER_BATCH));
        let chunks: Vec<_> = batch.chunks((CHUNK_WORK / split_work).max(1.0) as usize).collect();
        let fresh = || pathsets.finder(control);
        let routed = in_order(0..chunks.len() as u64, control, fresh, |finder, chunk| {
            let (mut regions, mut pathsets, mut work) = (Vec::new(), Lists::default(), 0);
            for &OpenChild { split, rank, .. } in chunks[chunk as usize] {
                let floor = tree.splits[split as usize].region as usize;
                let (region, pathset, done) = finder.find(&mut tree.lineage(split, rank), floor);
                pathsets.push(heaviest_first(system, pathset).iter().copied());
                regions.push((region as u32, has_amounts.then(|| finder.amount())));
                work += SPLIT_WORK + done;
            }
            (regions, pathsets, work)
        });
        if batch.is_empty() || control.stopped() {
            break;
        }
        let before = work;
        for (cells, (regions, pathsets, done)) in chunks.iter().zip(routed) {
            for ((cell, (region, amount)), pathset) in
                cells.iter().zip(regions).zip(pathsets.iter())
            {
                let split = tree.splits.len() as u32;
                tree.push(cell.split, cell.rank, region, pathset);
                tree.amounts.extend(amount);
                queue.push(tree, OpenChild { split, rank: 0, rest: cell.rest });
            }
            work += done;
        }
        split_work = (work - before) as f64 / batch.len() as f64;
    }
    work as f64
}

/// Puts the likelier failures first, so that children get lighter with their rank. Components
/// that are about as likely stay in path order, which leaves a detour more to reuse.
fn heaviest_first<'a>(system: &System, pathset: &'a mut [u32]) -> &'a [u32] {
    pathset.sort_by_key(|&component| !(system.chances[component as usize].down.to_bits() >> 52));
    pathset
}
