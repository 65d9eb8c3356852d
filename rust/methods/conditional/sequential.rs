//! The paper's sequential procedure in 512 samples at once: lanes flow down the diagram.
//!
//! Each node holds the chance that its variable is down given the prefix, and given that no event
//! will hold. A lane is at one node per layer, so one random number per lane serves a whole layer.

use std::cell::RefCell;

use rand::Rng;
use rustc_hash::FxHashMap;

use super::Procedure;
use super::diagram::{Diagram, SETTLED};
use crate::kernel::{LANES, Lanes, Stream, Width};
use crate::model::Chance;

/// So many binary digits are compared in all lanes together, and the rest only where those tie.
const DIGITS: usize = 12;
const LAYER_WORK: f64 = 45.0;
const NODE_WORK: f64 = 10.0;

#[derive(Clone, Copy)]
struct Node {
    /// The chance of "down", out of 2⁶⁴.
    down: u64,
    branches: [u32; 2],
}

pub struct Sequential {
    /// Per layer, its variable and its nodes.
    layers: Vec<(u32, Vec<Node>)>,
    most_nodes: usize,
    width: Width,
    work: f64,
}

/// The nodes of one layer that have lanes.
#[derive(Default)]
struct Front {
    /// By node. It is empty again once the front has moved on.
    lanes: Vec<Lanes>,
    nodes: Vec<u32>,
}

thread_local! {
    static FRONTS: RefCell<[Front; 2]> = RefCell::default();
}

impl Sequential {
    /// Merges the nodes that have the same future, and drops those from which nothing is open.
    pub fn new(diagram: &Diagram, chances: &[Chance]) -> Self {
        // Per node of the layer below: its new number and the open mass from there on.
        let mut below = vec![(0, 1.0)];
        let mut layers = Vec::new();
        for (&variable, branches) in diagram.order.iter().zip(diagram.branches.iter()).rev() {
            let chance = chances[variable as usize];
            let (mut nodes, mut numbers) = (Vec::new(), FxHashMap::default());
            let merged = branches.iter().map(|branches| {
                let [down, up] = branches
                    .map(|node| below.get(node as usize).copied().unwrap_or((SETTLED, 0.0)));
                let open = chance.down * down.1 + chance.up * up.1;
                if open == 0.0 {
                    return (SETTLED, 0.0);
                }
                let number = *numbers.entry((down.0, up.0)).or_insert_with(|| {
                    let either = down.0.min(up.0);
                    nodes.push(Node {
                        down: (chance.down * down.1 / open * 2f64.powi(64)) as u64,
                        branches: [down.0, up.0].map(|to| if to == SETTLED { either } else { to }),
                    });
                    nodes.len() as u32 - 1
                });
                (number, open)
            });
            below = merged.collect();
            layers.push((variable, nodes));
        }
        layers.reverse();
        let most_nodes = layers.iter().map(|(_, nodes)| nodes.len()).fold(1, usize::max);
        Self { work: expected_work(&layers), layers, most_nodes, width: Width::widest() }
    }
}

fn expected_work(layers: &[(u32, Vec<Node>)]) -> f64 {
    let (mut work, mut lanes) = (0.0, vec![LANES as f64]);
    for (layer, (_, nodes)) in layers.iter().enumerate() {
        let mut next = vec![0.0; layers.get(layer + 1).map_or(1, |(_, nodes)| nodes.len())];
        for (node, &lanes) in nodes.iter().zip(&lanes) {
            let down = node.down as f64 / 2f64.powi(64);
            next[node.branches[0] as usize] += lanes * down;
            next[node.branches[1] as usize] += lanes * (1.0 - down);
            work += NODE_WORK * lanes / (1.0 + lanes);
        }
        (work, lanes) = (work + LAYER_WORK, next);
    }
    work
}

impl Procedure for Sequential {
    fn work(&self) -> f64 {
        self.work
    }

    fn draw(&self, stream: &mut Stream, places: &[u32], up: &mut [Lanes]) {
        FRONTS.with_borrow_mut(|[here, next]| {
            self.width.run(
                #[inline(always)]
                || {
                    here.reserve(self.most_nodes);
                    next.reserve(self.most_nodes);
                    (here.lanes[0], here.nodes[0]) = (Lanes::ALL, 0);
                    let mut count = 1;
                    for (variable, nodes) in &self.layers {
                        let down = here.draw_down(count, nodes, stream);
                        up[places[*variable as usize] as usize] = !down;
                        count = here.move_into(next, count, nodes, down);
                        std::mem::swap(here, next);
                    }
                    here.lanes[0] = Lanes::NONE;
                },
            )
        });
    }
}

impl Front {
    #[inline(always)]
    fn reserve(&mut self, nodes: usize) {
        if self.lanes.len() < nodes {
            self.lanes.resize(nodes, Lanes::NONE);
            self.nodes.resize(LANES + 1, 0);
        }
    }

    /// The lanes whose random number is below the chance of "down" at their node.
    #[inline(always)]
    fn draw_down(&self, count: usize, nodes: &[Node], stream: &mut Stream) -> Lanes {
        let mut digits = [Lanes::NONE; DIGITS];
        for &node in &self.nodes[..count] {
            let (lanes, down) = (self.lanes[node as usize], nodes[node as usize].down);
            for (place, digits) in digits.iter_mut().enumerate() {
                let digit = ((down << place) as i64 >> 63) as u64;
                *digits = digits.zip(lanes, |digits, lanes| digits | (lanes & digit));
            }
        }
        let (mut wide, mut down, mut tied) = (stream.wide, Lanes::NONE, Lanes::ALL);
        for digits in digits {
            let differ = wide.lanes();
            down |= tied & differ & digits;
            tied &= !differ;
        }
        stream.wide = wide;
        if tied.any() { down | self.break_ties(tied, count, nodes, stream) } else { down }
    }

    #[cold]
    fn break_ties(&self, tied: Lanes, count: usize, nodes: &[Node], stream: &mut Stream) -> Lanes {
        let mut down = Lanes::NONE;
        for lane in tied.ones() {
            let node = self.nodes[..count].iter().find(|&&n| self.lanes[n as usize].get(lane));
            let rest = node.map_or(0, |&node| nodes[node as usize].down << DIGITS);
            down.set(lane, stream.scalar.next_u64() < rest);
        }
        down
    }

    /// Sends the lanes along their branches, and returns how many nodes of `next` have some.
    #[inline(always)]
    fn move_into(&mut self, next: &mut Self, count: usize, nodes: &[Node], down: Lanes) -> usize {
        let mut reached = 0;
        for &node in &self.nodes[..count] {
            let lanes = std::mem::take(&mut self.lanes[node as usize]);
            let [if_down, if_up] = nodes[node as usize].branches;
            for (to, going) in [(if_down, lanes & down), (if_up, lanes & !down)] {
                let there = &mut next.lanes[to as usize];
                next.nodes[reached] = to;
                reached += usize::from(going.any() & !there.any());
                *there |= going;
            }
        }
        reached
    }
}
