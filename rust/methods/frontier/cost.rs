//! What a sweep costs, in about nanoseconds of one core, and how many states it will meet.

use super::state::{Alone, MAX_WIDTH};
use super::steps::Step;

/// The cost of a sweep with derivatives, in plain sweeps.
pub const DERIVATIVE_FACTOR: f64 = 2.5;
/// Below this width there are so few partitions that their shape hardly matters.
const SHAPE_MATTERS_FROM: u32 = 7;

/// The further cost of each state that a step adds: a bucket, and memory not touched before.
pub const NEW_STATE_WORK: f64 = 80.0;

pub fn step_work(step: Step, states: f64, lanes: usize) -> f64 {
    let per_state = if step.renumbers() { 32.0 } else { 22.0 };
    150.0 + states * (per_state + 3.0 * lanes as f64)
}

#[derive(Clone, Copy)]
pub struct Forecast {
    pub work: f64,
    /// The most at one time.
    pub states: f64,
}

pub fn forecast(steps: impl Iterator<Item = Step>) -> Forecast {
    let mut forecast = Forecast { work: 0.0, states: 1.0 };
    let (mut frontier, mut states) = (Frontier::default(), 1.0);
    for step in steps {
        forecast.work += step_work(step, states, 1);
        frontier.follow(step);
        // A state has at most one new successor.
        let next = frontier.states().min(if step.renumbers() { states } else { 2.0 * states });
        forecast.work += NEW_STATE_WORK * (next - states).max(0.0);
        states = next;
        forecast.states = forecast.states.max(states);
    }
    forecast
}

/// What the number of states depends on. A set of slots is a bit mask.
#[derive(Default)]
struct Frontier {
    taken: u32,
    terminals: u32,
    /// The slots that can be dead.
    failing: u32,
    terminals_seen: u32,
    /// By slot. The swept graph with each finished node contracted into a neighbour.
    neighbours: [u32; MAX_WIDTH],
    last_joined: [u8; MAX_WIDTH],
    /// How far that graph is from outerplanar, unless it has changed since this was found.
    tangle: Option<f64>,
}

fn slots(mut set: u32) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let slot = (set != 0).then_some(set.trailing_zeros() as usize)?;
        set &= set - 1;
        Some(slot)
    })
}

impl Frontier {
    fn follow(&mut self, step: Step) {
        match step {
            Step::Join { slots: [a, b], .. } => {
                self.taken |= 1 << a | 1 << b;
                (self.last_joined[a as usize], self.last_joined[b as usize]) = (b, a);
                self.link(a.into(), b.into());
            }
            Step::Slide { slot, alone, .. } => {
                self.vacate(slot);
                if alone == Alone::Marked {
                    self.follow(Step::Mark { slot, last: false });
                }
            }
            Step::Fail { slot, .. } => self.failing |= 1 << slot,
            Step::Revive { .. } => {}
            Step::Mark { slot, .. } => {
                self.terminals_seen += !self.terminals >> slot & 1;
                self.terminals |= 1 << slot;
            }
            Step::Forget { slot } => {
                self.vacate(slot);
                self.taken &= !(1 << slot);
                self.tangle = None;
                let heir = usize::from(self.last_joined[slot as usize]);
                for other in slots(std::mem::take(&mut self.neighbours[slot as usize])) {
                    self.neighbours[other] &= !(1 << slot);
                    if other != heir && self.taken >> heir & 1 == 1 {
                        self.link(other, heir);
                    }
                }
            }
        }
    }

    fn vacate(&mut self, slot: u8) {
        self.terminals &= !(1 << slot);
        self.failing &= !(1 << slot);
    }

    fn link(&mut self, a: usize, b: usize) {
        if self.neighbours[a] >> b & 1 == 0 {
            self.neighbours[a] |= 1 << b;
            self.neighbours[b] |= 1 << a;
            self.tangle = None;
        }
    }

    /// Eliminates slots, least degree first. On a planar front none has more than two neighbours.
    fn measure_tangle(&self) -> f64 {
        let (mut neighbours, mut left, mut product) = (self.neighbours, self.taken, 1.0);
        while left.count_ones() > 3 {
            let degree = |slot: usize| (neighbours[slot] & left & !(1 << slot)).count_ones();
            let easy = slots(left).find(|&slot| degree(slot) <= 2);
            let Some(slot) = easy.or_else(|| slots(left).min_by_key(|&s| degree(s))) else { break };
            product *= f64::from(degree(slot).max(2)) / 2.0;
            left &= !(1 << slot);
            let around = neighbours[slot] & left;
            slots(around).for_each(|other| neighbours[other] |= around);
        }
        product.ln().sqrt()
    }

    /// A planar front has a Catalan number of partitions. The corrections are a least-squares fit
    /// to counted sweeps of lattices and of planar, regular, scale-free and complete graphs.
    fn states(&mut self) -> f64 {
        let width = self.taken.count_ones();
        let catalan = (0..width).fold(1.0, |c, k| c * (f64::from(4 * k + 2) / f64::from(k + 2)));
        let terminals = self.terminals.count_ones();
        let behind = f64::from((self.terminals_seen - terminals).min(width));
        let unmarked_share = f64::from(width.saturating_sub(terminals)) / f64::from(width.max(1));
        let failing = f64::from(self.failing.count_ones());
        if width < SHAPE_MATTERS_FROM {
            return catalan * (1.0 + behind * unmarked_share) * (1.0 + 0.35 * failing);
        }
        let tangle = self.tangle.unwrap_or_else(|| self.measure_tangle());
        self.tangle = Some(tangle);
        let marks = 1.48 * behind.ln_1p() - 0.25 * f64::from(terminals).ln_1p();
        (1.1 * catalan.ln() - 0.8 + 0.67 * tangle + 0.23 * failing + marks * unmarked_share).exp()
    }
}
