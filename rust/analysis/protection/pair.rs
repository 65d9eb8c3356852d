//! A good pair of routes and a bound on every pair, from a flow of two units (Suurballe, 1974).
//!
//! Two routes of weights a and b, which share the weight s, are both down with the probability
//! q(a) q(b) + e^(−a−b) (e^s − 1), where q(w) = 1 − e^(−w). For a given a + b that is least when one
//! of them is as light as any route. The flow gives the least a + b + κ s.

use super::chance_of;
use super::prices::Prices;
use crate::graph::shortest_paths::{ShortestPaths, distances_within};
use crate::graph::{adjacency, flags};

/// The bound tries the shared weight in this many steps, and is too low by about one of them.
const STEPS: usize = 4096;

/// The links that the flow leaves out, and the bound. No route weighs less than `lightest`.
pub fn from_flow(prices: &Prices, lightest: f64) -> Option<(Vec<u32>, f64)> {
    let (model, kappa) = (prices.model, Some(1.0 / lightest.exp_m1()).filter(|k| k.is_normal())?);
    let length = |link| model.length_under(prices.limit, link);
    let before = distances_within(&model.leaving, length, &model.terminals[..1], f64::MAX);
    // Node v is entered at 2 v and left at 2 v + 1. Each edge has its ends, its price and any link.
    let mut edges = Vec::new();
    for (node, arcs) in (0..).zip(model.leaving.iter()) {
        edges.push(([2 * node, 2 * node + 1], prices.of_node[node as usize], None));
        for arc in arcs.iter().filter(|a| prices.is_in_reach(before[node as usize], a.link, a.node))
        {
            let price = prices.of_link_alone[arc.link as usize];
            edges.push(([2 * node + 1, 2 * arc.node], price, Some(arc.link)));
        }
    }
    let both_ways = edges.iter().flat_map(|&([from, to], ..)| [[from, to], [to, from]]);
    let arcs = adjacency(2 * model.node_count, both_ways, true);
    let (source, target) = (2 * model.terminals[0] + 1, 2 * model.terminals[1]);

    let (mut units, mut potentials) = (vec![0; edges.len()], vec![0.0; arcs.len()]);
    for _ in 0..2 {
        let reduced = |arc: u32| {
            let ([from, to], price, _) = edges[arc as usize / 2];
            let rise = potentials[to as usize] - potentials[from as usize];
            match (arc % 2, units[arc as usize / 2]) {
                (0, 0) => f64::max(price - rise, 0.0),
                (0, _) => f64::max((1.0 + kappa) * price - rise, 0.0),
                (_, 0) => f64::INFINITY,
                _ => 0.0,
            }
        };
        let mut paths = ShortestPaths::new(arcs.len());
        paths.start(source);
        paths.search(&arcs, reduced, f64::MAX, Some(target)).then_some(())?;
        paths
            .way_back(target)
            .for_each(|a| units[a.link as usize / 2] += [1, -1][a.link as usize % 2]);
        let farthest = paths.distance(target);
        potentials = paths.into_distances().into_iter().map(|each| each.min(farthest)).collect();
    }
    let used = || edges.iter().zip(&units).filter(|&(_, &units)| units > 0);
    let total =
        used().map(|(edge, &units)| edge.1 * if units > 1 { 2.0 + kappa } else { 1.0 }).sum();
    let links: Vec<u32> = used().filter_map(|(edge, _)| edge.2).collect();
    let idle = (0..).zip(flags(model.links.len(), &links)).filter(|(_, is_used)| !is_used);
    Some((idle.map(|(link, _)| link).collect(), bound(lightest, total, kappa)))
}

/// The least probability, if a + b + `kappa` s is at least `total`.
fn bound(lightest: f64, total: f64, kappa: f64) -> f64 {
    let down = |weight: f64| chance_of(weight).down;
    let step = ((total - 2.0 * lightest) / kappa).clamp(0.0, lightest) / STEPS as f64;
    let within = |number: usize| {
        let shared = step * number as f64;
        let sum = (total - kappa * (shared + step)).max(2.0 * lightest);
        down(lightest) * down(sum - lightest) + (shared - sum).exp() * down(shared)
    };
    (0..STEPS).map(within).fold(f64::INFINITY, f64::min)
}
