//! Connectivity in 512 states at once: sweep the nodes forth and back until nothing spreads.

use super::{Batch, Buffers, Lanes, cleared};
use crate::model::{Lists, Model};

pub struct Flood {
    /// Per node, nearest to the source first: (the node an arc comes from, the arc's slot).
    entering: Lists<(u32, u32)>,
    /// None if a terminal is cut off even in the intact network.
    targets: Option<Vec<u32>>,
}

impl Flood {
    pub fn new(model: &Model, slots: &[u32]) -> Self {
        let mut order = vec![model.terminals[0]];
        let mut place = vec![None; model.node_count];
        place[order[0] as usize] = Some(0);
        let mut next = 0;
        while let Some(&node) = order.get(next) {
            for arc in &model.leaving[node] {
                place[arc.node as usize].get_or_insert_with(|| {
                    order.push(arc.node);
                    order.len() as u32 - 1
                });
            }
            next += 1;
        }
        let entering = order.iter().map(|&node| {
            let arcs = model.entering[node].iter();
            arcs.filter_map(|arc| Some((place[arc.node as usize]?, slots[arc.link as usize])))
        });
        let targets = model.terminals[1..].iter().map(|&terminal| place[terminal as usize]);
        Self { entering: entering.collect(), targets: targets.collect() }
    }

    /// Those of `lanes` in which some terminal is cut off.
    #[inline(always)]
    pub fn cut_off(&self, batch: &Batch, mut lanes: Lanes, buffers: &mut Buffers) -> Lanes {
        let (&Batch { up, control, .. }, Buffers { work, reached, .. }) = (batch, buffers);
        let Some(targets) = self.targets.as_ref().filter(|_| lanes.any()) else { return lanes };
        let reached = cleared(reached, self.entering.len());
        reached[0] = lanes;
        let mut forth = true;
        loop {
            let mut spread = Lanes::NONE;
            let last = self.entering.len() - 1;
            for i in 0..=last {
                let node = if forth { i } else { last - i };
                spread |= gather(node, &self.entering[node as u32], up, reached);
            }
            *work += (2 * self.entering.items().len() + 3 * self.entering.len()) as u64;
            let mut joined = Lanes::ALL;
            for &target in targets {
                joined &= reached[target as usize];
            }
            lanes &= !joined;
            if !(lanes & spread).any() || control.stopped() {
                return lanes;
            }
            forth = !forth;
        }
    }
}

/// Lets `node` be reached through its arcs, and returns the lanes in which that is new.
#[inline(always)]
fn gather(node: usize, arcs: &[(u32, u32)], up: &[Lanes], reached: &mut [Lanes]) -> Lanes {
    let before = reached[node];
    let mut after = before;
    for &(from, slot) in arcs {
        after |= reached[from as usize] & up[slot as usize];
    }
    reached[node] = after;
    after ^ before
}
