//! The states in which traffic is lost, with given links built. They serve every other change.
//!
//! A wider link moves no shortest path and lowers no flow, so it loses nothing in any other state.
//! A state is routed again only for the widenings of its own bottlenecks, and once for each set of
//! them. A safer component only changes the states' weights.

use std::collections::BTreeMap;
use std::hash::BuildHasher;
use std::sync::Arc;

use rayon::prelude::*;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::offers::Offers;
use crate::control::Control;
use crate::costs::routing::KNOWN_LOSS;
use crate::engine::threads::in_order;
use crate::kernel::routing::{EXACTLY, Router, Routing, Widening};
use crate::kernel::sparse::failures_by_lane;
use crate::kernel::{LANES, Lanes, Scratch, Stream};
use crate::methods::partition::{OpenCells, Partition};
use crate::methods::sampling::Sampler;
use crate::model::{Chance, Lists};

/// The first work of listing states, and of sampling the others. Both double until they are enough.
const FIRST_WORK: f64 = 2e6;
/// States are drawn from the listed cells by their part in the loss, about this many in all.
const LISTED_DRAWS: f64 = 2e4;
/// A thread takes this many states at a time.
const CHUNK: usize = 256;

/// What a state loses under some widenings, and the links that hold it back then.
pub struct Outcome {
    pub loss: f64,
    pub bottlenecks: Vec<u32>,
}

pub struct State {
    down: Vec<u32>,
    weight: f64,
    /// The part of that which one random draw gave it. It is 0 for a state that was listed.
    draw_weight: f64,
    /// By a hash of the widenings.
    outcomes: FxHashMap<u64, Outcome>,
}

impl State {
    /// `wider` is in ascending order.
    pub fn outcome(&mut self, wider: &[Widening], router: &mut dyn Router) -> &Outcome {
        let (mut applied, mut key) = (Vec::new(), 0u64);
        loop {
            let Outcome { bottlenecks, .. } = self.outcomes.entry(key).or_insert_with(|| {
                applied.sort_unstable_by_key(|&(link, _): &Widening| link);
                let (loss, mut bottlenecks) = (router.route(&self.down, &applied, EXACTLY), vec![]);
                router.bottlenecks(&mut bottlenecks);
                Outcome { loss, bottlenecks }
            });
            let before = applied.len();
            let places =
                bottlenecks.iter().flat_map(|link| wider.binary_search_by_key(link, |w| w.0));
            for (link, capacity) in places.map(|place| wider[place]) {
                if !applied.contains(&(link, capacity)) {
                    applied.push((link, capacity));
                    key ^= Stream::hash(FxBuildHasher.hash_one((link, capacity.to_bits())));
                }
            }
            if applied.len() == before {
                return &self.outcomes[&key];
            }
        }
    }
}

/// A choice, as far as these states can tell.
struct Setting {
    wider: Vec<Widening>,
    /// By changed component, the factor on the weight of the states in which it is down.
    factors: BTreeMap<u32, f64>,
    /// The factor on all weights.
    scale: f64,
}

impl Setting {
    fn weight(&self, state: &State) -> f64 {
        let factors = state.down.iter().filter_map(|component| self.factors.get(component));
        state.weight * factors.product::<f64>()
    }
}

pub struct LossyStates {
    /// Those that the states were drawn under.
    chances: Vec<Chance>,
    routing: Arc<dyn Routing>,
    states: Vec<State>,
}

/// A figure, and its standard error.
pub type Noisy = (f64, f64);

impl LossyStates {
    /// Enough states to give the loss to a relative standard error of `precision`, if about
    /// `most_work` allows. Adds to `work`. None if `control` stops.
    pub fn new(
        offers: &Offers,
        chances: Vec<Chance>,
        (precision, most_work, most_bytes): (f64, f64, f64),
        seed: u64,
        work: &mut f64,
        control: &Control,
    ) -> Option<Self> {
        let mut cells = Partition::new(offers.system_with(&chances));
        let (mut budget, mut round) = (FIRST_WORK, 0);
        *work += offers.set_up_work();
        let (settled, mut states) = loop {
            *work += cells.grow(budget, most_bytes, control);
            let (settled, open) = (cells.settled(control)?, cells.sampler(control)?);
            let sampled = sample(&open, budget, seed ^ round, work, control);
            let loss = open.masses().amounts?.settled + sampled.iter().map(|s| s.1).sum::<f64>();
            let unseen = sampled.first().map_or(open.masses().open.iter().sum(), |(_, part)| *part);
            let error = sampled.iter().fold(unseen, |error, (_, part)| error.hypot(*part));
            if error <= precision * loss || 4.0 * budget > most_work {
                break (settled, sampled.into_iter().map(|(state, _)| state).collect::<Vec<_>>());
            }
            (budget, round) = (2.0 * budget, round + 1);
        };
        let parts = settled.masses.iter().zip(settled.amounts()).map(|(mass, loss)| mass * loss);
        let (listed, stream) = (parts.clone().sum::<f64>(), &mut Stream::new(!seed, 0));
        let (mut down, mut drawn) = (Vec::new(), BTreeMap::<Vec<u32>, f64>::new());
        for (cell, part) in (0..).zip(parts).filter(|&(_, part)| part > 0.0) {
            let count = (LISTED_DRAWS * part / listed).ceil();
            for _ in 0..count as usize {
                *work += settled.draw(cell, &mut down, &mut stream.scalar) as f64;
                down.retain(|&component| chances[component as usize].up > 0.0);
                *drawn.entry(down.clone()).or_default() += settled.masses[cell as usize] / count;
            }
            if control.stopped() {
                return None;
            }
        }
        states.extend(drawn.into_iter().map(|(down, weight)| state(down, weight, 0.0)));
        let routing = cells.system.measure.traffic()?.brief_routing(control)?;
        Some(Self { chances, routing, states })
    }

    pub fn router(&self) -> Box<dyn Router> {
        self.routing.clone().router()
    }

    fn setting(&self, offers: &Offers, choice: &[u32]) -> Setting {
        let (mut factors, mut scale) = (BTreeMap::new(), 1.0);
        let grading = offers.grading(choice);
        for &component in &offers.changeable {
            let grade = grading.get(&component).copied().unwrap_or(offers.own_grade(component));
            let (drawn, now) =
                (self.chances[component as usize], offers.grades[grade as usize].chance);
            if drawn != now {
                factors.insert(component, now.odds() / drawn.odds());
                scale *= now.up / drawn.up;
            }
        }
        Setting { wider: offers.wider(choice), factors, scale }
    }

    /// The value of `choice`, and for each set of offers what adding it would gain. None of them may
    /// build anything else. Adds to `work`.
    pub fn gains(
        &mut self,
        offers: &Offers,
        choice: &[u32],
        added: &[&[u32]],
        work: &mut f64,
        control: &Control,
    ) -> (Noisy, Vec<Noisy>) {
        let own = self.setting(offers, choice);
        let rival = |more: &&[u32]| self.setting(offers, &[choice, more].concat());
        let rivals: Vec<_> = added.iter().map(rival).collect();
        // By component, the rivals that change its chance, and those that widen it.
        let links = offers.system.measure.traffic().map_or(0, |traffic| traffic.capacities.len());
        let touched_by = |touched: &dyn Fn(u32) -> Vec<u32>| {
            let each = added.iter().map(|more| more.iter().flat_map(|&offer| touched(offer)));
            each.collect::<Lists<u32>>().transposed(self.chances.len().max(links))
        };
        let grading = touched_by(&|offer| offers.components_of(offer).collect());
        let widening = touched_by(&|offer| offers.widenings[offer].iter().map(|w| w.0).collect());
        let routing = &self.routing;
        let chunks = self.states.par_chunks_mut(CHUNK).map(|states| {
            let (mut router, mut touched) = (routing.clone().router(), Vec::new());
            // The sums and the variances: of the value, and of what each rival changes.
            let (mut sums, mut lookups) = (vec![(0.0, 0.0); 1 + rivals.len()], 0);
            for state in states.iter_mut().take_while(|_| !control.stopped()) {
                let (weight, noise) = (own.weight(state), state.draw_weight / state.weight);
                touched.extend(state.down.iter().flat_map(|&component| &grading[component]));
                let Outcome { loss, bottlenecks } = state.outcome(&own.wider, &mut *router);
                touched.extend(bottlenecks.iter().flat_map(|&link| &widening[link]));
                touched.sort_unstable();
                touched.dedup();
                lookups += 1 + touched.len() as u64;
                let mut add = |at: usize, part: f64| {
                    sums[at] = (sums[at].0 + part, f64::hypot(sums[at].1, part * noise.sqrt()));
                };
                let part = weight * loss;
                add(0, part);
                for rival in
                    touched.drain(..).map(|rival: u32| rival as usize).filter(|_| part > 0.0)
                {
                    let loss = state.outcome(&rivals[rival].wider, &mut *router).loss;
                    add(1 + rival, rivals[rival].weight(state) * loss - part);
                }
            }
            (sums, router.take_work() + KNOWN_LOSS * lookups)
        });
        let mut sums = vec![(0.0, 0.0); 1 + rivals.len()];
        for (parts, done) in chunks.collect::<Vec<_>>() {
            sums.iter_mut().zip(parts).for_each(|(s, p)| *s = (s.0 + p.0, f64::hypot(s.1, p.1)));
            *work += done as f64;
        }
        *work += (KNOWN_LOSS * (added.len() * (choice.len() + offers.grades.len())) as u64) as f64;
        let gains = rivals.iter().zip(&sums[1..]).map(|(rival, &(change, error))| {
            ((own.scale - rival.scale) * sums[0].0 - rival.scale * change, rival.scale * error)
        });
        ((own.scale * sums[0].0, own.scale * sums[0].1), gains.collect())
    }

    /// The `count` states that lose most under `choice`, for want of capacity, with their weights.
    pub fn costliest(
        &mut self,
        offers: &Offers,
        choice: &[u32],
        count: usize,
    ) -> Vec<(&mut State, f64)> {
        let (own, mut router) = (self.setting(offers, choice), self.router());
        let all = self.states.iter_mut().filter_map(|state| {
            let weight = own.weight(state);
            let Outcome { loss, bottlenecks } = state.outcome(&own.wider, &mut *router);
            let part = if bottlenecks.is_empty() { 0.0 } else { weight * loss };
            (part > 0.0).then_some((part, (state, weight)))
        });
        let mut all: Vec<_> = all.collect();
        all.sort_by(|a, b| b.0.total_cmp(&a.0));
        all.into_iter().take(count).map(|(_, entry)| entry).collect()
    }
}

fn state(down: Vec<u32>, weight: f64, draw_weight: f64) -> State {
    State { down, weight, draw_weight, outcomes: FxHashMap::default() }
}

/// Samples the open cells for about `budget`. Each state that loses comes with its part in the loss.
fn sample(
    open: &OpenCells,
    budget: f64,
    seed: u64,
    work: &mut f64,
    control: &Control,
) -> Vec<(State, f64)> {
    let (system, mass) = (open.system(), open.masses().open.iter().sum::<f64>());
    let draw = |scratch: &mut Scratch, batch: u64| {
        let mut up = system.new_states();
        scratch.work = open.draw(&mut Stream::new(seed, batch), &mut up, control);
        system.classify(&mut up, Lanes::ALL, scratch, control);
        let states = failures_by_lane(&up, Lanes::ALL);
        let losing = states.iter().zip(&scratch.amounts).filter(|&(_, &loss)| loss > 0.0);
        (losing.map(|(down, &loss)| (down.to_vec(), loss)).collect::<Vec<_>>(), scratch.work)
    };
    if mass == 0.0 {
        return Vec::new();
    }
    let first = draw(&mut Scratch::default(), 0);
    let count = (budget / first.1.max(1) as f64) as u64;
    let batches = [vec![first], in_order(1..count, control, Scratch::default, draw)].concat();
    let weight = mass / (LANES * batches.len()) as f64;
    *work += batches.iter().map(|batch| batch.1 as f64).sum::<f64>();
    let losing = batches.into_iter().flat_map(|batch| batch.0);
    losing.map(|(down, loss)| (state(down, weight, weight), weight * loss)).collect()
}
