//! The bit-sliced kernel: draw 512 states at once, and sort them into regions.
//!
//! Work is counted here and in every method, in units of about a nanosecond on one core. Budgets
//! use these counts and never the clock, so that a seed fixes the result.

mod alias;
mod coins;
mod events;
mod flood;
mod lanes;
mod layers;
mod stream;
mod width;

use std::sync::Arc;

pub use alias::Alias;
pub use coins::Coins;
pub use lanes::{LANES, Lanes, WORDS};
pub use stream::Stream;
pub use width::Width;

use crate::control::Control;
use crate::model::Model;
use events::{Events, Queue};
use flood::Flood;
use layers::Layers;

/// Layered searches are prepared per source until they hold this many arcs in all.
const MOST_PREPARED: usize = 1 << 23;

enum Search {
    Layers(Layers),
    Events(Events),
}

pub struct Kernel {
    pub model: Arc<Model>,
    pub width: Width,
    /// Per link, where its state lies: with its only component, or in a slot after the components.
    slots: Vec<u32>,
    /// The links that have a slot of their own.
    compound_links: Vec<u32>,
    flood: Flood,
    /// One per source, unless the only limit is infinite.
    searches: Vec<Search>,
    /// Whether to drop the cut-off lanes first, which would keep every search going to its end.
    flood_first: bool,
}

/// One thread's buffers. They serve any kernel.
#[derive(Default)]
pub struct Scratch {
    pub work: u64,
    regions: Vec<Lanes>,
    reached: Vec<Lanes>,
    queue: Queue,
}

impl Kernel {
    pub fn new(model: Arc<Model>, control: &Control) -> Self {
        let mut compound_links = Vec::new();
        let slots: Vec<u32> = (0u32..)
            .zip(model.components_of.iter())
            .map(|(link, components)| match *components {
                [only] => only,
                _ => {
                    compound_links.push(link);
                    (model.chances.len() + compound_links.len() - 1) as u32
                }
            })
            .collect();
        let limits = &model.limits[..model.limits.partition_point(|limit| limit.is_finite())];
        let sources = if limits.is_empty() { &[] } else { model.sources() };
        let (mut prepared, mut flood_first) = (0, sources.len() != 1);
        let searches = sources.iter().enumerate().map(|(i, &source)| {
            let targets = &model.terminals[i + 1..];
            let affordable = prepared < MOST_PREPARED && !control.stopped();
            match affordable.then(|| Layers::new(&model, &slots, source, targets, limits)).flatten()
            {
                Some(layers) => {
                    prepared += layers.size() + model.node_count;
                    flood_first |= layers.most_passes() > 12;
                    Search::Layers(layers)
                }
                None => {
                    prepared += model.links.len();
                    Search::Events(Events::new(&model, source, targets))
                }
            }
        });
        let searches = searches.collect();
        let flood = Flood::new(&model, &slots);
        Self { model, width: Width::widest(), slots, compound_links, flood, searches, flood_first }
    }

    /// Room for 512 states: entry `c` holds the lanes in which component `c` is up.
    /// The entries after the components are the kernel's own.
    pub fn new_states(&self) -> Vec<Lanes> {
        vec![Lanes::ALL; self.model.chances.len() + self.compound_links.len()]
    }

    /// Splits `lanes` by region. The answer means nothing once `control` has stopped.
    pub fn classify<'a>(
        &self,
        up: &mut [Lanes],
        lanes: Lanes,
        scratch: &'a mut Scratch,
        control: &Control,
    ) -> &'a [Lanes] {
        self.width.run(
            #[inline(always)]
            || {
                self.join_components(up);
                self.mark_beyond(up, lanes, scratch, control);
                for region in 0..self.model.last_region() {
                    let further = scratch.regions[region + 1];
                    scratch.regions[region] &= !further;
                }
            },
        );
        &scratch.regions
    }

    /// The best and the worst region that have any probability, unless `control` stops.
    pub fn region_range(&self, control: &Control) -> Option<(usize, usize)> {
        let mut up = self.new_states();
        for (up, chance) in up.iter_mut().zip(&self.model.chances) {
            up.set(0, chance.up > 0.0);
            up.set(1, chance.down == 0.0);
        }
        let mut scratch = Scratch::default();
        let regions = self.classify(&mut up, Lanes::first(2), &mut scratch, control);
        let region_of = |lane| regions.iter().position(|lanes| lanes.get(lane));
        region_of(0).zip(region_of(1)).filter(|_| !control.stopped())
    }

    #[inline(always)]
    fn join_components(&self, up: &mut [Lanes]) {
        for (slot, &link) in (self.model.chances.len()..).zip(&self.compound_links) {
            let mut works = Lanes::ALL;
            for &component in &self.model.components_of[link] {
                works &= up[component as usize];
            }
            up[slot] = works;
        }
    }

    /// Leaves in `scratch.regions[k]` the lanes that are in region `k` or a later one.
    #[inline(always)]
    fn mark_beyond(&self, up: &[Lanes], lanes: Lanes, scratch: &mut Scratch, control: &Control) {
        let Scratch { work, regions, reached, queue } = scratch;
        let model = &*self.model;
        *work += 40 + 3 * self.compound_links.len() as u64;
        let mut cut_off = Lanes::NONE;
        if self.flood_first {
            cut_off = self.flood.cut_off(up, lanes, reached, work, control);
        }
        regions.clear();
        regions.resize(model.region_count(), cut_off);
        regions[0] = lanes;
        let finite = model.limits.partition_point(|limit| limit.is_finite());
        for (i, search) in self.searches.iter().enumerate() {
            let (open, beyond) = (lanes & !regions[finite], &mut regions[1..=finite]);
            if !open.any() || control.stopped() {
                break;
            }
            match search {
                Search::Layers(layers) => layers.search(up, open, beyond, reached, work, control),
                Search::Events(events) => {
                    let (targets, buffers) =
                        (&model.terminals[i + 1..], (&mut *queue, &mut *reached));
                    events.search(
                        model,
                        &self.slots,
                        targets,
                        up,
                        open,
                        beyond,
                        buffers,
                        work,
                        control,
                    );
                }
            }
        }
        // A search drops a lane once it is beyond the last limit, maybe before checking the others.
        for region in (1..finite).rev() {
            let further = regions[region + 1];
            regions[region] |= further;
        }
        if finite < model.limits.len() && !self.flood_first {
            regions[finite + 1] = self.flood.cut_off(up, regions[finite], reached, work, control);
        }
    }
}

/// The first `count` entries of a buffer, emptied with the caller's vector instructions.
#[inline(always)]
fn cleared(buffer: &mut Vec<Lanes>, count: usize) -> &mut [Lanes] {
    if buffer.len() < count {
        buffer.resize(count, Lanes::NONE);
    }
    for lanes in &mut buffer[..count] {
        *lanes = Lanes::NONE;
    }
    &mut buffer[..count]
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::plain;
    use crate::testing::{chance, random_model};

    #[test]
    fn agrees_with_the_plain_evaluator_lane_by_lane_at_every_width() {
        let (control, mut scratch) = (Control::default(), Scratch::default());
        for seed in 0..1500 {
            let model = Arc::new(random_model(seed, [6, 14, 40, 150][seed as usize % 4]));
            let mut kernel = Kernel::new(model.clone(), &control);
            let mut up = kernel.new_states();
            let chances = vec![chance([0.02, 0.15, 0.4][seed as usize % 3]); model.chances.len()];
            Coins::new(&chances).draw(&mut Stream::new(seed, 0), &mut up);
            let lanes = Lanes::first(if seed % 7 == 0 { LANES } else { 70 });
            let mut expected = vec![Lanes::NONE; model.region_count()];
            for lane in lanes.ones() {
                expected[plain::region(&model, |c| up[c as usize].get(lane))].set(lane, true);
            }
            for width in Width::available() {
                kernel.width = width;
                let regions = kernel.classify(&mut up, lanes, &mut scratch, &control);
                assert_eq!(regions, expected, "seed {seed}, {width:?}");
            }
        }
    }
}
