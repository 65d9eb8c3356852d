//! From states beyond the limit to minimal cutsets, all lanes at once.

use rand_distr::{Distribution, Exp1};

use super::population::Population;
use crate::kernel::{LANES, Lanes};

/// Lanes that need more rounds hold huge cutsets, which are too unlikely to be worth the wait.
const MOST_ROUNDS: usize = 400;

/// In each of `lanes`, repairs all that can be repaired while the state stays beyond the limit.
/// Reliable components tend to go first. Returns what stays down, sorted.
pub fn shrink(population: &mut Population, mut lanes: Lanes) -> Vec<Vec<u32>> {
    let mut untried = vec![Vec::new(); LANES];
    for ((component, &up), chance) in
        (0u32..).zip(&population.up).zip(&population.kernel.model.chances)
    {
        let weight = chance.weight();
        for lane in (lanes & !up).ones() {
            let delay: f64 = Exp1.sample(&mut population.stream.scalar);
            untried[lane].push((!((delay / weight) as f32).to_bits(), component));
            population.scratch.work += 50;
        }
    }
    untried.iter_mut().for_each(|list| list.sort_unstable());
    // Repairs are tried in groups that grow on success and halve on failure.
    let mut group: Vec<usize> = untried.iter().map(|list| list.len().div_ceil(8)).collect();
    let mut needed = vec![Vec::new(); LANES];
    let mut cutsets = Vec::new();
    for _ in 0..MOST_ROUNDS {
        for lane in lanes.ones() {
            if untried[lane].is_empty() {
                lanes.set(lane, false);
                needed[lane].sort_unstable();
                cutsets.push(std::mem::take(&mut needed[lane]));
            }
            for &(_, component) in untried[lane].iter().rev().take(group[lane]) {
                population.up[component as usize].set(lane, true);
            }
            population.scratch.work += 20 + 5 * group[lane] as u64;
        }
        if !lanes.any() || population.control.stopped() {
            break;
        }
        let still_beyond = population.beyond(lanes);
        for lane in lanes.ones() {
            let (list, size) = (&mut untried[lane], &mut group[lane]);
            let kept = list.len() - *size;
            if still_beyond.get(lane) {
                list.truncate(kept);
                *size = (*size + size.div_ceil(2)).min(kept);
                continue;
            }
            list[kept..]
                .iter()
                .for_each(|&(_, component)| population.up[component as usize].set(lane, false));
            if *size == 1 {
                needed[lane].extend(list.pop().map(|(_, component)| component));
            }
            *size = (*size / 2).max(1);
        }
    }
    cutsets
}
