//! The cells that have been split. The tree is valid whatever the probabilities are.

use crate::control::Control;
use crate::engine::{Amounts, Masses};
use crate::measures::System;
use crate::model::{Chance, Lists};

/// One split, with its share of the queue that grows the tree and the tables that sample it.
pub const SPLIT_BYTES: usize = 96;

/// A split cell. "All of its pathset works" is settled in `region`. Its child number `j` is
/// "the first `j` components work and the next one fails". Under a monotone measure,
/// a cell in the last region has no pathset.
#[derive(Clone, Copy)]
pub struct Split {
    pub parent: u32,
    /// Which child of its parent it is.
    pub rank: u32,
    /// How many of its children are split in turn. They go in order, and the others are open.
    pub done: u32,
    pub region: u32,
}

/// Parents come before their children, and the root is the whole state space.
#[derive(Clone, Default)]
pub struct Tree {
    pub splits: Vec<Split>,
    pub pathsets: Lists<u32>,
    /// By split, the amount of its settled part. Empty if the measure has none.
    pub amounts: Vec<f64>,
}

/// The tree under given probabilities.
pub struct Weights {
    /// Per split, its children that are split, by rank.
    pub children: Lists<u32>,
    /// Per split, the cell's probability.
    pub mass: Vec<f64>,
    /// Per split, how much of that is open.
    pub open: Vec<f64>,
    pub masses: Masses,
}

impl Tree {
    pub fn bytes(&self) -> f64 {
        (SPLIT_BYTES * self.splits.len() + size_of_val(self.pathsets.items())) as f64
    }

    pub fn push(&mut self, parent: u32, rank: u32, region: u32, pathset: &[u32]) {
        if let Some(parent) = self.splits.get_mut(parent as usize) {
            parent.done += 1;
        }
        self.splits.push(Split { parent, rank, done: 0, region });
        self.pathsets.push(pathset.iter().copied());
    }

    /// What makes child `rank` of `split`: per ancestor, the components fixed up and the one down.
    pub fn lineage(&self, split: u32, rank: u32) -> impl Iterator<Item = (&[u32], u32)> {
        let up_one = |&(split, _): &(u32, u32)| {
            let Split { parent, rank, .. } = self.splits[split as usize];
            (split > 0).then_some((parent, rank))
        };
        std::iter::successors(Some((split, rank)), up_one).map(|(split, rank)| {
            let pathset = &self.pathsets[split];
            (&pathset[..rank as usize], pathset[rank as usize])
        })
    }

    /// None if `control` stops.
    pub fn weigh(&self, system: &System, control: &Control) -> Option<Weights> {
        let (chances, regions) = (&system.chances, system.region_count());
        let pairs = (0u32..).zip(&self.splits).skip(1).map(|(child, split)| (split.parent, child));
        let children = Lists::group(self.splits.len(), pairs.take_while(|_| !control.stopped()));
        let (mut mass, mut open) = (vec![1.0; self.splits.len()], vec![0.0; self.splits.len()]);
        let (mut settled, mut open_from) =
            (vec![Sum::default(); regions], vec![Sum::default(); regions]);
        if self.splits.is_empty() {
            open_from[0].add(1.0);
        }
        let (is_monotone, mut amounts) = (system.measure.is_monotone(), [Sum::default(); 2]);
        let all = self.splits.iter().zip(self.pathsets.iter()).zip(children.iter());
        for (i, ((split, pathset), children)) in all.enumerate() {
            if control.stopped() {
                return None;
            }
            let mut rest = mass[i];
            for (rank, &component) in pathset.iter().enumerate() {
                let Chance { down, up } = chances[component as usize];
                match children.get(rank) {
                    Some(&child) => mass[child as usize] = rest * down,
                    None => open[i] += rest * down,
                }
                rest *= up;
            }
            settled[split.region as usize].add(rest);
            open_from[if is_monotone { split.region as usize } else { 0 }].add(open[i]);
            if let Some(amount) = self.amounts.get(i) {
                amounts[0].add(rest * amount);
                amounts[1].add(if is_monotone { open[i] * amount } else { 0.0 });
            }
        }
        for (i, split) in self.splits.iter().enumerate().skip(1).rev() {
            open[split.parent as usize] += open[i];
        }
        let totals = |sums: Vec<Sum>| sums.into_iter().map(Sum::total).collect();
        let amounts = Amounts { settled: amounts[0].total(), open: amounts[1].total() };
        let amounts = system.measure.has_amounts().then_some(amounts);
        let masses = Masses { settled: totals(settled), open: totals(open_from), amounts };
        Some(Weights { children, mass, open, masses })
    }

    /// Per component, the derivative by its failure probability of Σ value · settled mass.
    /// With amounts, a cell's value is its amount less that of the intact network.
    pub fn derivatives(
        &self,
        system: &System,
        values: &[f64],
        control: &Control,
    ) -> Option<Vec<f64>> {
        let Weights { children, mass, .. } = self.weigh(system, control)?;
        let chances = &system.chances;
        let mut derivatives = vec![0.0; chances.len()];
        // Per split, the settled value given the cell.
        let mut worth = vec![0.0; self.splits.len()];
        let mut reaches = Vec::new();
        for (i, pathset) in self.pathsets.iter().enumerate().rev() {
            if control.stopped() {
                return None;
            }
            reaches.clear();
            pathset.iter().fold(mass[i], |reach, &component| {
                reaches.push(reach);
                reach * chances[component as usize].up
            });
            let amount = self.amounts.get(i).map(|amount| amount - self.amounts[0]);
            let mut if_up = amount.unwrap_or(values[self.splits[i].region as usize]);
            for (rank, &component) in pathset.iter().enumerate().rev() {
                let if_down =
                    children[i as u32].get(rank).map_or(0.0, |&child| worth[child as usize]);
                let Chance { down, up } = chances[component as usize];
                derivatives[component as usize] += reaches[rank] * (if_down - if_up);
                if_up = down * if_down + up * if_up;
            }
            worth[i] = if_up;
        }
        Some(derivatives)
    }
}

/// A compensated sum: millions of equal small terms would otherwise all round the same way.
#[derive(Clone, Copy, Default)]
struct Sum {
    high: f64,
    low: f64,
}

impl Sum {
    fn add(&mut self, term: f64) {
        let sum = self.high + term;
        self.low += self.high.max(term) - sum + self.high.min(term);
        self.high = sum;
    }

    fn total(self) -> f64 {
        self.high + self.low
    }
}
