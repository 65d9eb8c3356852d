//! Circuits on fixed routes.
//!
//! They are distances on a network of their own: a star, with one leaf for each circuit and one link
//! to it for each of its routes. Such a link has all the components that are on its route. So every
//! method and analysis for distances serves circuits too.

use crate::model::{Chance, LEAST_PROBABILITY, Link, Lists, Model};

/// With more routes than this, their sets are too many to list.
const MOST_ROUTES: usize = 12;

/// Each circuit lists its routes, and each route its links. Circuit `i` ends at node `i + 1`.
pub fn star_of(model: &Model, circuits: &[Lists<u32>]) -> Model {
    let (mut links, mut components_of) = (Vec::new(), Lists::default());
    for (head, routes) in (1..).zip(circuits) {
        for route in routes.iter() {
            let length = route.iter().fold(0.0, |sum, &link| sum + model.length(link));
            links.push(Link { tail: 0, head, length });
            components_of.push(components_on(model, route));
        }
    }
    let (nodes, chances, limits) =
        (0..circuits.len() as u32 + 1, model.chances.clone(), model.limits.clone());
    let star =
        Model::new(nodes.len(), links, false, chances, components_of, nodes.collect(), limits);
    Model { rooted: true, ..star }
}

/// Each once, in ascending order.
pub fn components_on(model: &Model, route: &[u32]) -> Vec<u32> {
    let mut all: Vec<_> = route.iter().flat_map(|&l| &model.components_of[l]).copied().collect();
    all.sort_unstable();
    all.dedup();
    all
}

/// Each component that some of the routes have, and a bit for each of those that do.
pub fn holders<'a>(routes: impl Iterator<Item = &'a [u32]>) -> Vec<(u32, usize)> {
    let mut all: Vec<_> =
        routes.enumerate().flat_map(|(at, own)| own.iter().map(move |&c| (c, 1 << at))).collect();
    all.sort_unstable();
    let joined = |same: &[(u32, usize)]| (same[0].0, same.iter().map(|entry| entry.1).sum());
    all.chunk_by(|a, b| a.0 == b.0).map(joined).collect()
}

/// By set of `count` routes, the probability that just those are down. Each of the independent
/// `parts` takes down some set. Nothing is subtracted, and what is possible never comes out as 0.
pub fn down_sets(count: usize, parts: impl Iterator<Item = (usize, Chance)>) -> Vec<f64> {
    let times =
        |a: f64, b: f64| if a == 0.0 || b == 0.0 { 0.0 } else { (a * b).max(f64::MIN_POSITIVE) };
    let (mut merged, mut sets) = (vec![Chance::ALWAYS_UP; 1 << count], vec![0.0; 1 << count]);
    parts.for_each(|(routes, chance)| merged[routes] = merged[routes].series(chance));
    sets[0] = 1.0;
    for (routes, chance) in merged.into_iter().enumerate().filter(|(_, chance)| chance.down > 0.0) {
        for set in (0..sets.len()).rev().filter(|set| set | routes != *set) {
            sets[set | routes] += times(sets[set], chance.down);
            sets[set] = times(sets[set], chance.up);
        }
    }
    sets
}

/// The exact probability of each region, for the circuit that ends at `leaf` of a star. None if it
/// has too many routes, or if a probability is too small for a float.
pub fn regions_of(star: &Model, leaf: u32) -> Option<Vec<f64>> {
    let routes = Some(&star.entering[leaf]).filter(|routes| routes.len() <= MOST_ROUTES)?;
    let held = holders(routes.iter().map(|route| &star.components_of[route.link]));
    let parts = held.into_iter().map(|(component, set)| (set, star.chances[component as usize]));
    let mut regions = vec![0.0; star.region_count()];
    for (set, probability) in down_sets(routes.len(), parts).into_iter().enumerate() {
        let working = routes.iter().enumerate().filter(|(at, _)| set >> at & 1 == 0);
        let shortest = working.map(|(_, r)| star.length(r.link)).fold(f64::INFINITY, f64::min);
        regions[star.region_of(shortest)] += probability;
    }
    regions.iter().all(|&p| p == 0.0 || p >= LEAST_PROBABILITY).then_some(regions)
}
