//! The loads on the arcs: with one component down, and over weighted states.

use std::collections::BTreeMap;
use std::ops::Range;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use crate::control::Control;
use crate::costs::routing::SURVEYED_ARC;
use crate::engine::threads::in_order;
use crate::kernel::routing::{Ecmp, EcmpRouter, Router, Traffic};
use crate::kernel::sparse::failures_by_lane;
use crate::kernel::{LANES, Stream};
use crate::methods::partition::Settled;
use crate::methods::sampling::{Sampler, some_lanes};
use crate::methods::weighted_states::Visit;

/// Loads are one level if they differ only in these many of their last bits. Those of listed states
/// then differ by rounding alone, and those of sampled ones by 0.1% at most.
const LISTED_BLUR: u32 = 20;
const SAMPLED_BLUR: u32 = 42;
/// A failure makes a load worse if it raises it by more than this share, which rounding does not.
const WORSE: f64 = 1e-9;

/// What some weighted states show.
#[derive(Default)]
pub struct Survey {
    pub weight: f64,
    /// By arc, the weight of the states in which it is over its capacity.
    pub overloaded: Vec<f64>,
    /// By arc and level, ascending: the greatest load at that level, and the weight of them all.
    pub levels: BTreeMap<(u32, u64), (f64, f64)>,
    pub work: u64,
}

/// A load, and the component whose failure causes it if it is above the normal load.
pub type Worst = (f64, Option<u32>);

pub struct Loads(Arc<Ecmp>);

impl Loads {
    /// None if `control` stops.
    pub fn new(traffic: &Traffic, control: &Control) -> Option<Self> {
        Some(Self(Arc::new(Ecmp::new(traffic, control)?.with_patches(control)?)))
    }

    pub fn normal(&self) -> &[f64] {
        &self.0.normal
    }

    /// By arc, its greatest load with one of the `components` down. None if `control` stops.
    pub fn worst(&self, components: &[u32], control: &Control) -> Option<Vec<Worst>> {
        let (mut router, normal) = (EcmpRouter::new(self.0.clone()), self.normal());
        let mut worst: Vec<_> = normal.iter().map(|&load| (load, None)).collect();
        for &component in components.iter().take_while(|_| !control.stopped()) {
            router.spread(&[component]);
            for arc in router.suspect_arcs() {
                if router.load(arc) > worst[arc].0 * (1.0 + WORSE) {
                    worst[arc] = (router.load(arc), Some(component));
                }
            }
        }
        (!control.stopped()).then_some(worst)
    }

    /// The settled cells from the `first` on, by their probabilities. None if `control` stops.
    pub fn listed(
        &self,
        cells: &Settled,
        first: usize,
        floors: &[f64],
        control: &Control,
    ) -> Option<Survey> {
        let (count, size) = (cells.masses.len(), LANES as u64);
        let batches = 0..((count - first) as u64).div_ceil(size);
        let survey = self.survey(batches, floors, LISTED_BLUR, control, |batch, visit| {
            let mut down = Vec::new();
            for cell in (first + LANES * batch as usize..count).take(LANES) {
                down.clear();
                down.extend(cells.failures(cell as u32));
                visit(&down, cells.masses[cell]);
            }
        });
        (!control.stopped()).then_some(survey)
    }

    /// The samples with these numbers, each of weight 1, or the first of them if `control` stops.
    pub fn sampled(
        &self,
        sampler: &dyn Sampler,
        (seed, samples): (u64, Range<u64>),
        floors: &[f64],
        control: &Control,
    ) -> Survey {
        let size = LANES as u64;
        let batches = samples.start / size..samples.end.div_ceil(size);
        self.survey(batches, floors, SAMPLED_BLUR, control, |batch, visit| {
            let (mut up, stream) = (sampler.system().new_states(), &mut Stream::new(seed, batch));
            sampler.draw(stream, &mut up, control);
            let lanes = some_lanes(samples.end - size * batch, stream);
            let states = failures_by_lane(&up, lanes);
            lanes.ones().for_each(|lane| visit(&states[lane as u32], 1.0));
        })
    }

    /// Only the loads above their arcs' `floors` get a level.
    fn survey(
        &self,
        batches: Range<u64>,
        floors: &[f64],
        blur: u32,
        control: &Control,
        states_of: impl Fn(u64, Visit) + Sync,
    ) -> Survey {
        let normal = self.normal();
        let fresh = || EcmpRouter::new(self.0.clone());
        let parts = in_order(batches, control, fresh, |router, batch| {
            let mut part = Survey { overloaded: vec![0.0; normal.len()], ..Survey::default() };
            let (mut levels, mut looked_at) = (FxHashMap::default(), vec![0.0; normal.len()]);
            let mut add = |arc: usize, load: f64, weight: f64| {
                if load > floors[arc] && weight > 0.0 {
                    let level = levels.entry((arc as u32, load.to_bits() >> blur));
                    join(level.or_default(), (load, weight));
                }
            };
            states_of(batch, &mut |down, weight| {
                if control.stopped() {
                    return;
                }
                router.spread(down);
                part.weight += weight;
                for arc in router.suspect_arcs() {
                    part.overloaded[arc] += if router.is_overloaded(arc) { weight } else { 0.0 };
                    looked_at[arc] += weight;
                    add(arc, router.load(arc), weight);
                    part.work += SURVEYED_ARC;
                }
            });
            (0..normal.len()).for_each(|arc| add(arc, normal[arc], part.weight - looked_at[arc]));
            part.work += router.take_work();
            (part, levels)
        });
        let mut all = Survey { overloaded: vec![0.0; normal.len()], ..Survey::default() };
        for (part, levels) in parts {
            (all.weight, all.work) = (all.weight + part.weight, all.work + part.work);
            all.overloaded.iter_mut().zip(part.overloaded).for_each(|(sum, more)| *sum += more);
            levels
                .into_iter()
                .for_each(|(at, level)| join(all.levels.entry(at).or_default(), level));
        }
        all
    }
}

fn join(level: &mut (f64, f64), (load, weight): (f64, f64)) {
    *level = (level.0.max(load), level.1 + weight);
}
