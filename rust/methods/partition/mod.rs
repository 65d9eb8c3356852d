//! State-space partition: settle the heaviest cells exactly, and sample the rest.
//!
//! A cell fixes some components up and some down. Splitting it on a pathset settles "all of the
//! pathset works", and leaves one open cell for each component that could be the first to fail.
//! The cells are disjoint and each has a product for its mass, so the settled masses are certain
//! lower bounds, and sampling the open cells by mass leaves the estimate unbiased. The decomposition
//! is that of Doulliez and Jamoulle (1972), with sampling as in Alexopoulos (1995).

pub mod beyond;
mod growth;
mod open_cells;
mod settled;
mod tree;

use std::sync::Arc;

pub use open_cells::OpenCells;
pub use settled::Settled;

use crate::control::Control;
use crate::measures::{Pathsets, System};
use tree::{Split, Tree};

/// Clones share their tree until one of them grows.
#[derive(Clone)]
pub struct Partition {
    pub system: System,
    pathsets: Arc<dyn Pathsets>,
    tree: Arc<Tree>,
}

impl Partition {
    pub fn new(system: System) -> Self {
        Self { pathsets: system.pathsets(), system, tree: Arc::default() }
    }

    /// The same cells under other probabilities.
    pub fn repriced(&self, system: System) -> Self {
        Self { tree: self.tree.clone(), ..Self::new(system) }
    }

    /// Splits until `budget` work is done, the tree holds `most_bytes`, or no cell is open.
    /// Returns the work done.
    pub fn grow(&mut self, budget: f64, most_bytes: f64, control: &Control) -> f64 {
        let tree = Arc::make_mut(&mut self.tree);
        growth::grow(tree, &self.system, &*self.pathsets, budget, most_bytes, control)
    }

    pub fn bytes(&self) -> f64 {
        self.tree.bytes()
    }

    /// None if `control` stops.
    pub fn sampler(&self, control: &Control) -> Option<OpenCells> {
        let weights = self.tree.weigh(&self.system, control)?;
        Some(OpenCells::new(self.tree.clone(), weights, self.system.clone()))
    }

    /// None if `control` stops.
    pub fn settled(&self, control: &Control) -> Option<Settled> {
        Some(Settled::new(self, &self.tree.weigh(&self.system, control)?))
    }

    /// Per component, the derivative by its failure probability of Σ value · settled mass.
    pub fn derivatives(&self, values: &[f64], control: &Control) -> Option<Vec<f64>> {
        self.tree.derivatives(&self.system, values, control)
    }

    /// The greatest probability that all the failed components of one open cell are down.
    /// No cutset that `failures` lacks is likelier.
    pub fn likeliest_open(&self) -> f64 {
        let down = |component: u32| self.system.chances[component as usize].down;
        let splits = (0u32..).zip(&self.tree.splits).zip(self.tree.pathsets.iter());
        let open = splits.filter_map(|((index, split), pathset)| {
            let next = pathset[split.done as usize..].iter().map(|&c| down(c)).reduce(f64::max)?;
            let earlier = self.tree.lineage(index, split.done).skip(1);
            Some(earlier.fold(next, |product, (_, component)| product * down(component)))
        });
        open.fold(if self.tree.splits.is_empty() { 1.0 } else { 0.0 }, f64::max)
    }

    /// The sorted failures of each cell that is in a worse region than its parent. Every minimal
    /// cutset is among them once its cell has been split.
    pub fn failures(&self) -> impl Iterator<Item = Vec<u32>> {
        let splits = &self.tree.splits;
        let is_worse = |split: &&Split| split.region > splits[split.parent as usize].region;
        splits.iter().skip(1).filter(is_worse).map(|split| {
            let lineage = self.tree.lineage(split.parent, split.rank);
            let mut failed: Vec<u32> = lineage.map(|(_, down)| down).collect();
            failed.sort_unstable();
            failed
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::methods::sampling::{Sampler, count};
    use crate::model::{Model, Reduced};
    use crate::testing::{assert_bounded, assert_close, assert_sampled, enumerate, random_model};

    fn grown(model: &Arc<Model>, budget: f64) -> (Partition, OpenCells) {
        let control = Control::default();
        let mut partition = Partition::new(model.clone().into());
        partition.grow(budget / 3.0, 1e9, &control);
        partition.grow(budget * 2.0 / 3.0, 1e9, &control);
        let sampler = partition.sampler(&control);
        (partition, sampler.unwrap())
    }

    #[test]
    fn a_finished_tree_equals_enumeration() {
        for seed in 0..1500 {
            let model = Arc::new(random_model(seed, 10));
            let masses = grown(&model, f64::INFINITY).1.masses();
            assert!(masses.open.iter().all(|&open| open == 0.0));
            assert_close(&masses.settled, &enumerate(&model), seed);
        }
    }

    #[test]
    fn at_every_budget_the_bounds_hold_and_samples_follow_what_is_open() {
        for seed in 0..400 {
            let model = Reduced::new(&random_model(seed, 12), &[], &Control::default()).model;
            let truth = enumerate(&model);
            for budget in [0.0, 2e3, 1e4, 5e4] {
                let sampler = grown(&model, budget).1;
                let masses = sampler.masses();
                let mut open = 0.0;
                for ((truth, settled), more) in truth.iter().zip(&masses.settled).zip(&masses.open)
                {
                    open += more;
                    assert_bounded(*truth, (*settled, settled + open), seed);
                }
                if open > 1e-9 {
                    let shares =
                        truth.iter().zip(&masses.settled).map(|(p, z)| ((p - z) / open).max(0.0));
                    let counts = count(&sampler, seed, 0..10_100, false, &Control::default());
                    assert_sampled(&counts.regions, &shares.collect::<Vec<_>>(), seed);
                }
            }
        }
    }

    #[test]
    fn routing_many_terminals_through_the_centre_equals_enumeration() {
        let mut model = crate::testing::grid(3, 0.2, (0..9).collect(), 0.0);
        model.limits = vec![4.0, 5.0, 7.0, f64::INFINITY];
        let model = Arc::new(model);
        assert_close(&grown(&model, f64::INFINITY).1.masses().settled, &enumerate(&model), 0);
    }

    #[test]
    fn growth_stops_at_the_memory_cap() {
        let grid = Arc::new(crate::testing::grid(6, 0.1, vec![0, 35], f64::INFINITY));
        let mut partition = Partition::new(grid.into());
        partition.grow(f64::INFINITY, 1e5, &Control::default());
        assert!((9e4..=1e5).contains(&partition.bytes()));
    }
}
