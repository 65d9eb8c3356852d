//! Reductions: a smaller model with the same probability for every region.

mod draft;
mod merges;
pub mod relevance;

use std::sync::Arc;

use super::{Chance, Model};
use crate::control::Control;
use draft::Draft;
use merges::Merges;

/// Only deep nests of series and parallel parts need more, and stopping early is harmless.
const MOST_ROUNDS: usize = 24;

pub struct Reduced {
    pub model: Arc<Model>,
    merges: Merges,
    /// Per component of `model`, ascending: the term that it stands for.
    terms: Vec<u32>,
}

impl Reduced {
    /// The components in `keep` are neither merged nor dropped, though their links may be.
    pub fn new(model: &Model, keep: &[u32], control: &Control) -> Self {
        let mut draft = Draft::new(model, keep);
        for _ in 0..MOST_ROUNDS {
            let before = draft.link_count();
            draft.drop_useless_links();
            draft.merge_series();
            draft.merge_parallels();
            if draft.link_count() == before || control.stopped() {
                break;
            }
        }
        draft.finish()
    }

    /// Where an original component is in `model`, unless it was merged or dropped.
    pub fn index_of(&self, component: u32) -> Option<u32> {
        self.terms.binary_search(&component).ok().map(|index| index as u32)
    }

    /// The chances of `model`'s components, given other chances for the original ones.
    /// Those that were certain must stay as they were.
    pub fn chances_for(&self, originals: &[Chance]) -> Vec<Chance> {
        let all = self.merges.evaluate(originals);
        self.terms.iter().map(|&term| all[term as usize]).collect()
    }

    /// Per original component: the component of `model` that it is part of, and the derivative of
    /// that one's failure probability by its own. None if it was dropped.
    pub fn origins(&self, originals: &[Chance]) -> Vec<Option<(u32, f64)>> {
        let sensitivities = self.merges.sensitivities(originals).into_iter().take(originals.len());
        sensitivities.map(|(factor, root)| Some((self.index_of(root)?, factor))).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::Link;
    use crate::testing::{assert_close, chance, enumerate, random_model};

    #[test]
    fn never_changes_the_enumerated_answer() {
        for seed in 0..3000 {
            let model = random_model(seed, 9);
            let keep: &[u32] = if seed % 3 == 0 { &[0, 2] } else { &[] };
            let reduced = Reduced::new(&model, keep, &Control::default());
            assert_close(&enumerate(&reduced.model), &enumerate(&model), seed);
            for &component in keep {
                let index = reduced.index_of(component).unwrap() as usize;
                assert_eq!(reduced.model.chances[index], model.chances[component as usize]);
            }
        }
    }

    #[test]
    fn a_ring_with_a_spur_and_a_long_way_round_becomes_one_link() {
        let ends = [(0, 2), (2, 1), (0, 3), (3, 1), (3, 4), (4, 5), (5, 3), (0, 6), (6, 7), (7, 1)];
        let links = ends.map(|(tail, head)| Link { tail, head, length: 1.0 }).to_vec();
        let components_of = (0..10).map(|component| [component]).collect();
        let model = Model::new(
            8,
            links,
            false,
            vec![chance(0.1); 10],
            components_of,
            vec![0, 1],
            vec![2.0],
        );
        let reduced = Reduced::new(&model, &[], &Control::default()).model;
        assert_eq!((reduced.node_count, reduced.links.len()), (2, 1));
        assert_close(&[reduced.chances[0].down], &[0.19 * 0.19], 0);
    }
}
