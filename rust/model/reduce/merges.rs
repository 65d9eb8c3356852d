//! The record of which components were merged, so that probabilities can follow and come back.

use crate::model::Chance;

#[derive(Clone, Copy)]
pub enum Merge {
    Series(u32, u32),
    Parallel(u32, u32),
}

/// Terms are numbered with the original components first, then one per merge.
#[derive(Clone)]
pub struct Merges {
    component_count: usize,
    merges: Vec<Merge>,
}

impl Merges {
    pub fn new(component_count: usize) -> Self {
        Self { component_count, merges: Vec::new() }
    }

    pub fn add(&mut self, merge: Merge) -> u32 {
        self.merges.push(merge);
        (self.component_count + self.merges.len() - 1) as u32
    }

    /// Of two optional terms, where None never fails.
    pub fn series(&mut self, a: Option<u32>, b: Option<u32>) -> Option<u32> {
        a.zip(b).map(|(a, b)| self.add(Merge::Series(a, b))).or(a).or(b)
    }

    /// The chance of every term.
    pub fn evaluate(&self, originals: &[Chance]) -> Vec<Chance> {
        let mut terms = originals.to_vec();
        for &merge in &self.merges {
            terms.push(match merge {
                Merge::Series(a, b) => terms[a as usize].series(terms[b as usize]),
                Merge::Parallel(a, b) => terms[a as usize].parallel(terms[b as usize]),
            });
        }
        terms
    }

    /// Per term, the derivative of its last merge's failure probability by its own. Also that last
    /// merge, which is the term itself if it was never merged.
    pub fn sensitivities(&self, originals: &[Chance]) -> Vec<(f64, u32)> {
        let terms = self.evaluate(originals);
        let mut result: Vec<_> = (0..terms.len() as u32).map(|term| (1.0, term)).collect();
        for (i, &merge) in self.merges.iter().enumerate().rev() {
            let (factor, root) = result[self.component_count + i];
            let (Merge::Series(a, b) | Merge::Parallel(a, b)) = merge;
            for (this, other) in [(a, terms[b as usize]), (b, terms[a as usize])] {
                let decides =
                    if matches!(merge, Merge::Series(..)) { other.up } else { other.down };
                result[this as usize] = (factor * decides, root);
            }
        }
        result
    }
}
