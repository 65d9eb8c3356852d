//! The settled cells of a tree, and states drawn from them.

use std::sync::Arc;

use rand::Rng;

use super::Partition;
use super::tree::{Tree, Weights};
use crate::costs::time::{DRAWN_COMPONENT, DRAWN_STATE};
use crate::kernel::sparse::SparseStates;

/// A cell has the number of its split.
pub struct Settled {
    tree: Arc<Tree>,
    free: SparseStates,
    /// By cell, its probability.
    pub masses: Vec<f64>,
}

impl Settled {
    pub(super) fn new(Partition { system, tree, .. }: &Partition, weights: &Weights) -> Self {
        let works = |pathset: &[u32]| -> f64 {
            pathset.iter().map(|&c| system.chances[c as usize].up).product()
        };
        let masses = tree.pathsets.iter().zip(&weights.mass).map(|(set, mass)| mass * works(set));
        let free = SparseStates::new(system.chances.iter().copied());
        Self { tree: tree.clone(), free, masses: masses.collect() }
    }

    /// By cell. Empty if the measure has none.
    pub fn amounts(&self) -> &[f64] {
        &self.tree.amounts
    }

    /// What a cell fixes: per ancestor, the components that are up and the one that is down.
    fn fixed(&self, cell: u32) -> impl Iterator<Item = (&[u32], u32)> {
        let split = self.tree.splits[cell as usize];
        (cell > 0).then(|| self.tree.lineage(split.parent, split.rank)).into_iter().flatten()
    }

    /// The components that are down in all of a cell's states.
    pub fn failures(&self, cell: u32) -> impl Iterator<Item = u32> {
        self.fixed(cell).map(|(_, down)| down)
    }

    /// Leaves in `down` the sorted failures of one of the cell's states, and returns the work done.
    pub fn draw(&self, cell: u32, down: &mut Vec<u32>, rng: &mut impl Rng) -> u64 {
        let mut work = DRAWN_STATE;
        down.clear();
        self.free.add_to(down, rng);
        down.retain(|component| !self.tree.pathsets[cell].contains(component));
        for (up, failed) in self.fixed(cell) {
            for component in up {
                if let Ok(place) = down.binary_search(component) {
                    down.remove(place);
                }
            }
            if let Err(place) = down.binary_search(&failed) {
                down.insert(place, failed);
            }
            work += 2 * up.len() as u64;
        }
        work + DRAWN_COMPONENT * down.len() as u64
    }
}
