//! The rate of spells from every state, for a small system whose measure need not be monotone.

use super::Dynamics;
use crate::control::Control;
use crate::engine::threads::in_order;
use crate::kernel::{LANES, Scratch};

/// More components would take too long, whatever the measure.
const MOST_CHANGING: usize = 24;

impl Dynamics {
    /// The probability of being beyond the limit, and for each of the given system's `components`
    /// the spells an hour that it ends. None if that takes over `most_work`, or if `control` stops.
    pub fn exact_rates(
        &self,
        components: usize,
        most_work: f64,
        control: &Control,
    ) -> Option<(f64, Vec<f64>)> {
        let chances = &self.system.chances;
        let mut changing: Vec<usize> = (0..chances.len()).collect();
        changing.retain(|&c| chances[c].down > 0.0 && chances[c].up > 0.0);
        // Bit i of a state's number says whether the changing component i is down.
        let count = Some(changing.len()).filter(|&n| n <= MOST_CHANGING).map(|n| 1usize << n)?;
        let states_of = |batch: usize| LANES * batch..count.min(LANES * (batch + 1));
        let classify = |scratch: &mut Scratch, batch: u64| {
            let (mut up, states) = (self.system.new_states(), states_of(batch as usize));
            for (up, _) in up.iter_mut().zip(chances.iter()).filter(|(_, chance)| chance.up == 0.0)
            {
                *up = !*up;
            }
            for (bit, &component) in changing.iter().enumerate() {
                states.clone().for_each(|x| up[component].set(x % LANES, x >> bit & 1 == 0));
            }
            let lanes = crate::kernel::Lanes::first(states.len());
            self.system.classify(&mut up, lanes, scratch, control)[1]
        };
        let (batches, mut trial) = (count.div_ceil(LANES) as u64, Scratch::default());
        classify(&mut trial, batches / 3);
        if (trial.work * batches) as f64 > most_work {
            return None;
        }
        let beyond = in_order(0..batches, control, Scratch::default, classify);
        let is_beyond = |state: usize| beyond[state / LANES].get(state % LANES);
        let (mut probability, mut rates) = (0.0, vec![0.0; components]);
        for batch in (0..batches as usize).take_while(|_| !control.stopped()) {
            for state in states_of(batch).filter(|&state| is_beyond(state)) {
                let parts = (0..).zip(&changing).map(|(bit, &c)| (bit, c, state >> bit & 1 == 1));
                let factor = |(_, c, is_down): (_, usize, _)| match is_down {
                    true => chances[c].down,
                    false => chances[c].up,
                };
                let mass: f64 = parts.clone().map(factor).product();
                probability += mass;
                for (_, c, is_down) in parts.filter(|(bit, ..)| !is_beyond(state ^ 1 << bit)) {
                    let rate = if is_down { self.repair_rates[c] } else { self.failure_rates[c] };
                    rates[self.originals[c] as usize] += mass * rate;
                }
            }
        }
        (!control.stopped()).then_some((f64::min(probability, 1.0), rates))
    }
}
