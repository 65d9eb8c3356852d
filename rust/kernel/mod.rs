//! The bit-sliced kernel: draw 512 states at once, and sort them into regions.
//!
//! Each bit of a word belongs to another state, so one instruction takes a step in all of them
//! (Biham, 1997, for ciphers; Then and others, 2014, for breadth-first search). Connectivity comes
//! from [`flood`]. Distances come from the first of these that suits the network: [`unrolled`] if
//! it is small, [`layers`] if its lengths are small whole numbers, and otherwise [`events`], for
//! the lanes that the [`screen`] has not let pass.

mod alias;
mod bernoulli;
mod circuit;
mod digits;
mod events;
mod flood;
mod lanes;
mod layers;
mod reach;
pub mod routing;
mod screen;
mod sources;
pub mod sparse;
mod stream;
mod unrolled;
mod width;

use std::sync::Arc;

pub use alias::Alias;
pub use bernoulli::BernoulliSampler;
pub use circuit::{Circuit, Gate};
pub use lanes::{LANES, Lanes, WORDS, transpose};
pub use reach::Reach;
pub use stream::Stream;
pub use width::Width;

use crate::control::Control;
use crate::costs::kernel::{BATCH_WORK, COMPOUND_LINK_WORK};
use crate::model::Model;
use events::EventQueue;
use flood::Flood;
use sources::Sources;

pub struct Kernel {
    pub model: Arc<Model>,
    pub width: Width,
    /// The links whose state lies in a slot after the components, because they have not just one.
    pub compound_links: Vec<u32>,
    flood: Flood,
    sources: Sources,
    /// Whether to drop the cut-off lanes first, which would keep every search going to its end.
    flood_first: bool,
}

/// One thread's buffers. They serve any measure.
#[derive(Default)]
pub struct Scratch {
    pub work: u64,
    /// The lanes of each region, as the last classification left them.
    pub regions: Vec<Lanes>,
    /// By lane, its amount, if the measure has amounts.
    pub amounts: Vec<f64>,
    near_centre: Vec<Lanes>,
    reached: Vec<Lanes>,
    queue: EventQueue,
}

/// What a search for distances is prepared for: how far each of `targets` is from `source`.
#[derive(Clone, Copy)]
struct DistanceQuery<'a> {
    model: &'a Model,
    slots: &'a [u32],
    source: u32,
    targets: &'a [u32],
    limits: &'a [f64],
}

/// The 512 states that are being searched, and the buffers that all the searches share.
struct SearchBatch<'a> {
    up: &'a [Lanes],
    control: &'a Control,
    /// By node, the lanes in which it is within half the first limit of the central terminal.
    near_centre: &'a mut Vec<Lanes>,
    reached: &'a mut Vec<Lanes>,
    queue: &'a mut EventQueue,
    work: u64,
}

impl Kernel {
    pub fn new(model: Arc<Model>) -> Self {
        let (slots, compound_links) = slots_of(&model, model.chances.len());
        let (flood, sources) = (Flood::new(&model, &slots), Sources::new(model.clone(), slots));
        let flood_first = !sources.are_quick();
        Self { model, width: Width::widest(), compound_links, flood, sources, flood_first }
    }

    /// Leaves in `scratch.regions` the `lanes` of each region, unless `control` stops.
    pub fn classify(
        &self,
        up: &mut [Lanes],
        lanes: Lanes,
        scratch: &mut Scratch,
        control: &Control,
    ) {
        let entries = self.model.chances.len() + self.compound_links.len();
        self.width.run(
            #[inline(always)]
            || {
                join_components(&self.model, &self.compound_links, &mut up[..entries]);
                self.mark_beyond(up, lanes, scratch, control);
                for region in 0..self.model.last_region() {
                    let further = scratch.regions[region + 1];
                    scratch.regions[region] &= !further;
                }
            },
        );
    }

    /// Leaves in `scratch.regions[k]` the lanes that are in region `k` or a later one.
    #[inline(always)]
    fn mark_beyond(&self, up: &[Lanes], lanes: Lanes, scratch: &mut Scratch, control: &Control) {
        let Scratch { work, regions, near_centre, reached, queue, .. } = scratch;
        let model = &*self.model;
        let batch = &mut SearchBatch { up, control, near_centre, reached, queue, work: BATCH_WORK };
        let finite = model.finite_limits().len();
        let cut_off = if self.flood_first { self.flood.cut_off(batch, lanes) } else { Lanes::NONE };
        regions.clear();
        regions.resize(model.region_count(), cut_off);
        regions[0] = lanes;
        self.sources.mark(batch, lanes, &mut regions[1..=finite]);
        for region in (1..finite).rev() {
            let further = regions[region + 1];
            regions[region] |= further;
        }
        if finite < model.limits.len() && !self.flood_first {
            regions[finite + 1] = self.flood.cut_off(batch, regions[finite]);
        }
        *work += batch.work + COMPOUND_LINK_WORK * self.compound_links.len() as u64;
    }
}

/// Per link, where its state lies, and the links that need a slot from `first_spare` on for that.
fn slots_of(model: &Model, first_spare: usize) -> (Vec<u32>, Vec<u32>) {
    let mut compound_links = Vec::new();
    let slots =
        (0u32..).zip(model.components_of.iter()).map(|(link, components)| match *components {
            [only] => only,
            _ => {
                compound_links.push(link);
                (first_spare + compound_links.len() - 1) as u32
            }
        });
    (slots.collect(), compound_links)
}

/// Fills the slots of the compound links, which end `up`.
#[inline(always)]
fn join_components(model: &Model, compound_links: &[u32], up: &mut [Lanes]) {
    for (slot, &link) in (up.len() - compound_links.len()..).zip(compound_links) {
        up[slot] = all_of(up, &model.components_of[link]);
    }
}

/// The first `count` entries of a buffer, which grows if it has fewer.
#[inline(always)]
fn first_of(buffer: &mut Vec<Lanes>, count: usize) -> &mut [Lanes] {
    if buffer.len() < count {
        buffer.resize(count, Lanes::NONE);
    }
    &mut buffer[..count]
}

/// The same entries, emptied with the caller's vector instructions.
#[inline(always)]
fn cleared(buffer: &mut Vec<Lanes>, count: usize) -> &mut [Lanes] {
    let entries = first_of(buffer, count);
    for lanes in &mut *entries {
        *lanes = Lanes::NONE;
    }
    entries
}

/// The lanes that are set in every one of the `chosen` entries.
#[inline(always)]
fn all_of(entries: &[Lanes], chosen: &[u32]) -> Lanes {
    let mut all = Lanes::ALL;
    for &index in chosen {
        all &= entries[index as usize];
    }
    all
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::plain;
    use crate::testing::{chance, grid, random_model};

    /// Enough terminals to search from the centre, with limits around the diameter.
    fn many_terminals(seed: u64) -> Model {
        let mut model = grid(6, 0.1, (seed as u32 % 9..36).collect(), 0.0);
        model.limits = vec![9.0 + (seed % 3) as f64, 12.0, f64::INFINITY];
        model.links[0].length = [1.0, 0.5][seed as usize / 50 % 2];
        model
    }

    /// Too many distances to unroll, and limits near those of the terminals.
    fn real_lengths(seed: u64) -> Model {
        let terminals = [vec![13, 130], vec![0, 77, 143]][seed as usize / 50 % 2].clone();
        let mut model = grid(12, 0.1, terminals, 0.0);
        for (i, link) in (seed..).zip(&mut model.links) {
            link.length = if i % 37 == 0 { 0.0 } else { 1.0 + (i as f64).sin().powi(2) };
        }
        let intact = model.distances_from(model.terminals[0]);
        let farthest = intact[model.terminals[model.terminals.len() - 1] as usize];
        model.limits = vec![1.07 * farthest, 1.2 * farthest, f64::INFINITY];
        model
    }

    #[test]
    fn agrees_with_the_plain_evaluator_lane_by_lane_at_every_width() {
        let (control, mut scratch) = (Control::default(), Scratch::default());
        for seed in 0..1500 {
            let links = [6, 14, 40, 150][seed as usize % 4];
            let model = Arc::new(match seed % 50 {
                0 => many_terminals(seed),
                1 => real_lengths(seed),
                _ => random_model(seed, links),
            });
            let mut kernel = Kernel::new(model.clone());
            let mut up = vec![Lanes::ALL; model.chances.len() + kernel.compound_links.len()];
            let chances = vec![chance([0.02, 0.15, 0.4][seed as usize % 3]); model.chances.len()];
            BernoulliSampler::new(&chances).draw(&mut Stream::new(seed, 0), &mut up);
            let lanes = Lanes::first([LANES, 70, 70, 70, 20, 20, 20][seed as usize % 7]);
            let mut expected = vec![Lanes::NONE; model.region_count()];
            for lane in lanes.ones() {
                expected[plain::region(&model, |c| up[c as usize].get(lane))].set(lane, true);
            }
            for width in Width::available() {
                kernel.width = width;
                kernel.classify(&mut up, lanes, &mut scratch, &control);
                assert_eq!(scratch.regions, expected, "seed {seed}, {width:?}");
            }
        }
    }
}
