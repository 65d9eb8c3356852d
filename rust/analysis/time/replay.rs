//! Walking through time by drawing every failure and repair, and asking the measure about them.
//!
//! This serves any measure. For distance it is used with many terminals, where one search per event
//! would be slow. The states of many periods lie side by side in the lanes. Under a monotone measure
//! a lane first stands for a whole run of states, with every component down that is down in any of
//! them. If even that is within the limit then so is each state, and only other runs are looked into.

use std::ops::Range;

use rand::{Rng, RngExt};
use rand_distr::Exp1;

use super::anchors::Anchor;
use super::{Dynamics, Start, Walker};
use crate::control::Control;
use crate::costs::time::{CLEARED_COMPONENT, REPLAYED_EVENT};
use crate::kernel::sparse::pick;
use crate::kernel::{Alias, LANES, Lanes, Scratch, Stream};

/// The states in a run. Longer runs save lanes when outages are rare, and waste them otherwise.
const RUN: usize = 12;
/// Periods are gathered until they hold this many states, to fill the lanes in little memory.
const ENOUGH_STATES: usize = 1 << 15;

/// A component, and a range of consecutive states in which it is down.
type Failure = (u32, Range<usize>);

pub struct Replay<'a> {
    dynamics: &'a Dynamics,
    control: &'a Control,
    /// Picks a component in proportion to its failure rate, with the sum of those rates.
    picker: (Alias, f64),
    /// Per component, when its latest failure in this history is repaired; otherwise 0.
    busy_until: Vec<f64>,
    up: Vec<Lanes>,
    scratch: Scratch,
    failures: Vec<Failure>,
    /// Per state, the hours that it lasts.
    durations: Vec<f64>,
}

impl<'a> Replay<'a> {
    pub fn new(dynamics: &'a Dynamics, control: &'a Control) -> Self {
        let rates = &dynamics.failure_rates;
        Self {
            dynamics,
            control,
            picker: (Alias::new(rates), rates.iter().sum()),
            busy_until: vec![0.0; rates.len()],
            up: dynamics.system.new_states(),
            scratch: Scratch::default(),
            failures: Vec::new(),
            durations: Vec::new(),
        }
    }

    /// Appends the states of the next `hours`. `outages` holds (component, from, to), so far for
    /// the components that are down at the start.
    fn add_history(&mut self, mut outages: Vec<(u32, f64, f64)>, hours: f64, rng: &mut impl Rng) {
        outages.iter().for_each(|&(component, _, to)| self.busy_until[component as usize] = to);
        let (initial, mut now) = (outages.len(), 0.0);
        loop {
            now += rng.sample::<f64, _>(Exp1) / self.picker.1;
            if now >= hours || self.control.stopped() {
                break;
            }
            // A component that is already down cannot fail, so its draw is dropped.
            let component = self.picker.0.pick(rng.next_u64());
            if self.busy_until[component] <= now {
                self.busy_until[component] = now + self.repair_time(component as u32, rng);
                outages.push((component as u32, now, self.busy_until[component]));
            }
        }
        let first = self.failures.len();
        let mut changes = Vec::with_capacity(2 * outages.len());
        for (place, &(component, from, to)) in outages.iter().enumerate() {
            self.busy_until[component as usize] = 0.0;
            self.failures.push((component, self.durations.len()..usize::MAX));
            changes.extend((place >= initial).then_some((from.to_bits(), first + place, false)));
            changes.extend((to < hours).then_some((to.to_bits(), first + place, true)));
        }
        // The bits of non-negative floats sort as the floats do.
        changes.sort_unstable();
        self.scratch.work += REPLAYED_EVENT * changes.len() as u64;
        let mut before = 0.0;
        for (bits, failure, is_repair) in changes {
            self.durations.push(f64::from_bits(bits) - before);
            before = f64::from_bits(bits);
            let states = &mut self.failures[failure].1;
            *(if is_repair { &mut states.end } else { &mut states.start }) = self.durations.len();
        }
        self.durations.push(hours - before);
        let count = self.durations.len();
        self.failures[first..]
            .iter_mut()
            .for_each(|(_, states)| states.end = states.end.min(count));
    }

    fn repair_time(&self, component: u32, rng: &mut impl Rng) -> f64 {
        rng.sample::<f64, _>(Exp1) / self.dynamics.repair_rates[component as usize]
    }

    /// Appends the histories before and after an anchor, and returns where each one ends.
    fn add_period(&mut self, start: &mut Start, rng: &mut impl Rng) -> [usize; 2] {
        let (Anchor { down, critical, cutset, .. }, dynamics) = (start.anchor, self.dynamics);
        let mut outages: Vec<_> =
            down.iter().map(|&c| (c, 0.0, self.repair_time(c, rng))).collect();
        let mut held = if cutset.is_empty() { critical } else { cutset }.clone();
        held.retain(|&c| down.contains(&c) && dynamics.repair_rates[c as usize] > 0.0);
        let held = &held[..];
        if !held.is_empty() {
            // One of them is repaired after the hold, and the others start afresh then.
            let rate = dynamics.repair_rate(held);
            let hold = start.holds.draw(rate, start.before, rng);
            let first =
                pick(held, held.iter().map(|&c| dynamics.repair_rates[c as usize]), rate, rng);
            for (component, _, to) in outages.iter_mut().filter(|(c, ..)| held.contains(c)) {
                *to = if *component == first { hold } else { hold + *to };
            }
        }
        self.add_history(outages, start.before, rng);
        let middle = self.durations.len();
        if let Some(changed) = start.changed {
            let then = down.iter().copied().filter(|&component| component != changed);
            let then = then.chain((!down.contains(&changed)).then_some(changed));
            let outages = then.map(|c| (c, 0.0, self.repair_time(c, rng))).collect();
            self.add_history(outages, start.after, rng);
        }
        [middle, self.durations.len()]
    }

    /// Per range of states, whether the failures in any of them are together beyond the limit.
    /// The ranges ascend and do not overlap.
    fn are_beyond(&mut self, ranges: &[Range<usize>]) -> Vec<bool> {
        let mut marks = vec![Vec::new(); ranges.len().div_ceil(LANES)];
        for (component, states) in &self.failures {
            let mut lane = ranges.partition_point(|range| range.end <= states.start);
            let end = ranges.partition_point(|range| range.start < states.end);
            while lane < end {
                let (batch, stop) = (lane / LANES, end.min((lane / LANES + 1) * LANES));
                marks[batch].push((*component, lane - batch * LANES..stop - batch * LANES));
                lane = stop;
            }
        }
        let mut answers = Vec::with_capacity(ranges.len());
        for (batch, marks) in ranges.chunks(LANES).zip(marks) {
            let mut beyond = Lanes::NONE;
            if !self.control.stopped() {
                self.up.fill(Lanes::ALL);
                self.scratch.work += CLEARED_COMPONENT * self.up.len() as u64;
                marks
                    .into_iter()
                    .for_each(|(c, lanes)| self.up[c as usize].set_range(lanes, false));
                let (system, lanes) = (&self.dynamics.system, Lanes::first(batch.len()));
                beyond = system.classify(&mut self.up, lanes, &mut self.scratch, self.control)[1];
            }
            answers.extend((0..batch.len()).map(|lane| beyond.get(lane)));
        }
        answers
    }

    /// Gives each anchor a minimal cutset, by repairing its failures for as long as it stays beyond
    /// the limit. The quickest repairs are tried first. Every anchor has a lane in each round.
    fn find_cutsets(&mut self, anchors: &mut [Anchor]) {
        let rates = &self.dynamics.repair_rates;
        let spare = |anchor: &mut Anchor| {
            anchor.cutset.clone_from(&anchor.down);
            let mut spare = anchor.down.clone();
            spare.retain(|component| !anchor.critical.contains(component));
            spare.sort_by_key(|&component| (rates[component as usize].to_bits(), component));
            spare
        };
        let mut untried: Vec<Vec<u32>> = anchors.iter_mut().map(spare).collect();
        let lanes: Vec<_> = (0..2 * anchors.len()).map(|lane| lane..lane + 1).collect();
        while untried.iter().any(|spare| !spare.is_empty()) && !self.control.stopped() {
            // A second lane repairs all that is untried, which as a rule ends the search at once.
            self.failures.clear();
            for (index, (anchor, spare)) in anchors.iter().zip(&untried).enumerate() {
                for &component in anchor.cutset.iter().filter(|&c| Some(c) != spare.last()) {
                    let end = 2 * index + 2 - usize::from(spare.contains(&component));
                    self.failures.push((component, 2 * index..end));
                }
            }
            let beyond = self.are_beyond(&lanes);
            for ((anchor, spare), beyond) in
                anchors.iter_mut().zip(&mut untried).zip(beyond.chunks(2))
            {
                let tried =
                    spare.split_off(if beyond[1] { 0 } else { spare.len().saturating_sub(1) });
                anchor.cutset.retain(|component| !(beyond[0] && tried.contains(component)));
            }
        }
    }

    /// Whether each of the states so far is beyond the limit.
    fn classify(&mut self) -> Vec<bool> {
        let count = self.durations.len();
        let runs: Vec<_> =
            (0..count).step_by(RUN).map(|first| first..count.min(first + RUN)).collect();
        let may_be_beyond = match self.dynamics.system.measure.is_monotone() {
            true => self.are_beyond(&runs),
            false => vec![true; runs.len()],
        };
        let suspect_runs = may_be_beyond.into_iter().zip(runs).filter(|(beyond, _)| *beyond);
        let singles: Vec<_> =
            suspect_runs.flat_map(|(_, run)| run.map(|state| state..state + 1)).collect();
        let mut beyond = vec![false; count];
        for (answer, single) in self.are_beyond(&singles).into_iter().zip(singles) {
            beyond[single.start] = answer;
        }
        beyond
    }
}

impl Walker for Replay<'_> {
    /// Gives each change that could end an anchor's spell a lane, in which it alone has happened.
    fn inspect(&mut self, anchors: &mut [Anchor], cutsets: bool) {
        self.failures.clear();
        let mut lanes = 0;
        for Anchor { down, critical, .. } in anchors.iter_mut() {
            critical.splice(..0, down.iter().copied());
            let (first, end) = (lanes, lanes + critical.len());
            for (own, &component) in (first..).zip(critical.iter()) {
                match own - first < down.len() {
                    true => {
                        self.failures.extend([(component, first..own), (component, own + 1..end)])
                    }
                    false => self.failures.push((component, own..own + 1)),
                }
            }
            lanes = end;
        }
        self.scratch.work += REPLAYED_EVENT * lanes as u64;
        let singles: Vec<_> = (0..lanes).map(|lane| lane..lane + 1).collect();
        let mut beyond = self.are_beyond(&singles).into_iter();
        for anchor in anchors.iter_mut() {
            anchor.critical.retain(|_| beyond.next() == Some(false));
        }
        if cutsets {
            self.find_cutsets(anchors);
        }
    }

    fn walk(&mut self, mut starts: &mut [Start], stream: &mut Stream) {
        while !starts.is_empty() {
            self.failures.clear();
            self.durations.clear();
            let mut ends = Vec::new();
            while ends.len() < starts.len() && self.durations.len() < ENOUGH_STATES {
                ends.push(self.add_period(&mut starts[ends.len()], &mut stream.scalar));
            }
            let (beyond, mut first) = (self.classify(), 0);
            let (now, later) = starts.split_at_mut(ends.len());
            for (start, ends) in now.iter_mut().zip(ends) {
                for end in ends {
                    for state in (first..end).filter(|&state| beyond[state]) {
                        match start.spells.last_mut().filter(|_| state > first && beyond[state - 1])
                        {
                            Some(spell) => *spell += self.durations[state],
                            None => start.spells.push(self.durations[state]),
                        }
                    }
                    first = end;
                }
            }
            starts = later;
        }
    }

    fn take_work(&mut self) -> u64 {
        std::mem::take(&mut self.scratch.work)
    }
}
