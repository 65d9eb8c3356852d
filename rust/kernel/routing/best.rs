//! The most that any routing could deliver: a maximum flow, re-augmented from the intact network's.
//!
//! A failed link's flow is taken off it, which leaves a surplus at one end and a shortfall at the
//! other. Each shortfall is then met from the hub or from a surplus, as far as there is room. The
//! nodes that are left short lie behind a saturated cut, so what they lack is the least loss.

use std::sync::Arc;

use super::{FITS, RESIDUE, Router, Routing, Suffice, Traffic, Widening};
use crate::control::Control;
use crate::costs::routing::{FLOW_LINK, STATE};
use crate::graph::max_flow::MaxFlow;
use crate::model::{Link, Model};

pub struct BestFlow {
    model: Arc<Model>,
    flow: MaxFlow,
    /// By link: its ends, in the direction that leads away from the hub, and its room either way.
    edges: Vec<([u32; 2], [f64; 2])>,
    /// By link, whether it can work at all.
    can_work: Vec<bool>,
    /// By node, the shortfall that counts as none.
    slack: Vec<f64>,
    /// The nodes that are short with nothing down.
    short: Vec<u32>,
    volume: f64,
}

impl BestFlow {
    /// None if `control` stops.
    pub fn new(traffic: &Traffic, control: &Control) -> Option<Self> {
        let (model, volume, demands) = (traffic.model.clone(), traffic.volume(), &traffic.demands);
        // A flow into the hub is one out of it in the mirror image.
        let is_mirrored = demands.iter().any(|demand| demand.from != demands[0].from);
        let oriented = |from, to| if is_mirrored { [to, from] } else { [from, to] };
        // No flow may pass through the root on its way between two other nodes.
        let barred = traffic.root.filter(|&root| root != demands[0].from);
        let is_open =
            |(number, link): (u32, &Link)| Some(link.tail) != barred && traffic.can_work(number);
        let can_work: Vec<_> = (0..).zip(&model.links).map(is_open).collect();
        let links = model.links.iter().zip(&traffic.capacities).zip(&can_work);
        let edges: Vec<_> = links
            .map(|((link, capacity), &can_work)| {
                let room = if can_work { capacity.min(volume) } else { 0.0 };
                (oriented(link.tail, link.head), [room, if model.directed { 0.0 } else { room }])
            })
            .collect();
        let mut flow = MaxFlow::new(model.node_count, &edges);
        let mut slack = vec![RESIDUE * volume; model.node_count];
        for demand in demands.iter() {
            let [hub, site] = oriented(demand.from, demand.to);
            flow.add_source(hub);
            flow.supply[site as usize] -= demand.volume;
            slack[site as usize] += FITS * demand.volume;
        }
        let mut short: Vec<u32> = (0..model.node_count as u32).collect();
        short.retain(|&node| !control.stopped() && flow.fill(node, RESIDUE * volume, |_| {}) > 0.0);
        flow.forget_cut();
        flow.work = 0;
        (!control.stopped()).then_some(Self { model, flow, edges, can_work, slack, short, volume })
    }
}

impl Routing for BestFlow {
    fn router(self: Arc<Self>) -> Box<dyn Router> {
        let (flow, is_down) = (self.flow.clone(), vec![false; self.edges.len()]);
        Box::new(FlowRouter { flow, is_down, changed: Vec::new(), short: Vec::new(), intact: self })
    }
}

struct FlowRouter {
    intact: Arc<BestFlow>,
    flow: MaxFlow,
    is_down: Vec<bool>,
    /// The links whose room, or whose ends' supply, may not be the intact network's.
    changed: Vec<u32>,
    short: Vec<u32>,
}

impl FlowRouter {
    /// From the link's first end to its second.
    fn flow_on(&self, link: usize) -> f64 {
        let room = &self.flow.room[2 * link..];
        if self.intact.model.directed { room[1] } else { (room[1] - room[0]) / 2.0 }
    }

    fn restore(&mut self) {
        let (intact, flow) = (&*self.intact, &mut self.flow);
        for link in self.changed.drain(..).map(|link| link as usize) {
            flow.room[2 * link..][..2].copy_from_slice(&intact.flow.room[2 * link..][..2]);
            for end in intact.edges[link].0.map(|end| end as usize) {
                flow.supply[end] = intact.flow.supply[end];
            }
            self.is_down[link] = false;
        }
        flow.forget_cut();
        self.short.clone_from(&intact.short);
    }
}

impl Router for FlowRouter {
    fn route(&mut self, down: &[u32], wider: &[Widening], _: Suffice) -> f64 {
        self.restore();
        let intact = &*self.intact;
        for &(link, capacity) in wider.iter().filter(|&&(link, _)| intact.can_work[link as usize]) {
            let more = capacity.min(intact.volume) - intact.edges[link as usize].1[0];
            let ways = if intact.model.directed { 1 } else { 2 };
            self.flow.room[2 * link as usize..][..ways].iter_mut().for_each(|room| *room += more);
            self.changed.push(link);
        }
        for &link in down.iter().flat_map(|&component| &intact.model.links_of[component]) {
            let (flow, [first, second]) =
                (self.flow_on(link as usize), intact.edges[link as usize].0);
            self.flow.room[2 * link as usize..][..2].fill(0.0);
            self.is_down[link as usize] = true;
            self.changed.push(link);
            if flow != 0.0 {
                self.flow.supply[first as usize] += flow;
                self.flow.supply[second as usize] -= flow;
                self.short.push(if flow > 0.0 { second } else { first });
            }
        }
        self.short.sort_unstable();
        self.short.dedup();
        let mut lost = 0.0;
        for &node in &self.short {
            let lacks =
                self.flow.fill(node, RESIDUE * intact.volume, |arc| self.changed.push(arc / 2));
            lost += if lacks > intact.slack[node as usize] { lacks } else { 0.0 };
        }
        self.flow.work += STATE + FLOW_LINK * self.changed.len() as u64;
        (lost / intact.volume).min(1.0)
    }

    fn carries(&self, link: u32) -> bool {
        self.flow_on(link as usize).abs() > RESIDUE * self.intact.volume
    }

    fn bottlenecks(&self, links: &mut Vec<u32>) {
        let cut = self.flow.cut().map(|arc| arc / 2);
        links.extend(cut.filter(|&link| !self.is_down[link as usize]));
    }

    fn take_work(&mut self) -> u64 {
        std::mem::take(&mut self.flow.work)
    }
}
