//! The likeliest minimal combinations of failures that lead to each region.

use crate::control::Control;
use crate::kernel::{Kernel, LANES, Lanes, Scratch};

/// A region, and sorted components whose failure alone leads to it.
pub type Cause = (usize, Vec<u32>);

/// Of `candidates`, per region the `count` likeliest in which every failure is needed to get there.
pub fn likeliest(
    kernel: &Kernel,
    candidates: impl Iterator<Item = Vec<u32>>,
    count: usize,
    control: &Control,
) -> Vec<Cause> {
    let chances = &kernel.model.chances;
    let mut candidates: Vec<(f64, Vec<u32>)> = candidates
        .take_while(|_| !control.stopped())
        .map(|mut set| {
            set.sort_unstable();
            (set.iter().map(|&component| chances[component as usize].down).product(), set)
        })
        .collect();
    candidates.sort_unstable_by(|a, b| b.0.total_cmp(&a.0).then_with(|| a.1.cmp(&b.1)));
    candidates.dedup();

    let (mut up, mut scratch) = (kernel.new_states(), Scratch::default());
    let (mut causes, mut found) = (Vec::new(), vec![0; kernel.model.region_count()]);
    // Lane 0 has the whole set down, and lane i + 1 has all of it but its component i.
    for (_, set) in candidates.into_iter().filter(|(_, set)| set.len() < LANES) {
        let lanes = Lanes::first(set.len() + 1);
        for (i, &component) in set.iter().enumerate() {
            up[component as usize] = Lanes::NONE;
            up[component as usize].set(i + 1, true);
        }
        let regions = kernel.classify(&mut up, lanes, &mut scratch, control);
        set.iter().for_each(|&component| up[component as usize] = Lanes::ALL);
        if control.stopped() {
            break;
        }
        let alone = regions.iter().position(|&lanes| lanes == Lanes::first(1));
        if let Some(region) = alone.filter(|&region| found[region] < count) {
            found[region] += 1;
            causes.push((region, set));
        }
    }
    causes
}
