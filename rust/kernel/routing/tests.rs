//! The routers against every path, and against every cut.

use std::sync::Arc;

use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use super::*;
use crate::model::{Link, plain};
use crate::testing::random_model;

/// On a random model whose lengths are whole numbers from 1, so that ties are exact.
fn random_traffic(seed: u64, rule: Rule) -> (Traffic, Xoshiro256PlusPlus) {
    let (mut model, mut rng) = (random_model(seed, 16), Xoshiro256PlusPlus::seed_from_u64(seed));
    model.links.iter_mut().for_each(|link| link.length = link.length.ceil().max(1.0));
    let count = model.node_count as u32;
    let all = (0..count).flat_map(|from| (0..count).map(move |to| (from, to)));
    let pairs = all.filter(|&(from, to)| {
        from != to && (rule == Rule::Shortest || [from, to][seed as usize % 2] == 0)
    });
    let volume = |(from, to)| Demand { from, to, volume: f64::from(rng.random_range(1..20)) / 7.0 };
    let demands = pairs.map(volume).collect();
    let capacities = model.links.iter().map(|_| f64::from(rng.random_range(0..12))).collect();
    let (model, circuits) = (Arc::new(model), Arc::default());
    (Traffic { model, capacities, demands, circuits, root: None, rule }, rng)
}

fn works(traffic: &Traffic, link: u32, down: &[u32]) -> bool {
    traffic.can_work(link) && !traffic.model.components_of[link].iter().any(|c| down.contains(c))
}

fn by_every_path(traffic: &Traffic, down: &[u32]) -> f64 {
    let (model, mut paths, mut lost) = (&*traffic.model, Vec::new(), 0.0);
    for &Demand { from, to, volume } in traffic.demands.iter() {
        let distances = plain::distances(model, &model.entering, to, |l| works(traffic, l, down));
        let mut begun = vec![(from, volume, Vec::new())];
        while let Some((node, volume, arcs)) = begun.pop() {
            let mut hops = model.leaving[node].to_vec();
            hops.retain(|hop| {
                let through = distances[hop.node as usize] + model.length(hop.link);
                works(traffic, hop.link, down)
                    && through.is_finite()
                    && through == distances[node as usize]
            });
            for hop in &hops {
                let arc = 2 * hop.link + u32::from(model.links[hop.link as usize].tail != node);
                begun.push((hop.node, volume / hops.len() as f64, [&arcs[..], &[arc]].concat()));
            }
            if node == to {
                paths.push((volume, arcs));
            } else if hops.is_empty() {
                lost += volume;
            }
        }
    }
    let load = |arc: u32| paths.iter().filter(|p| p.1.contains(&arc)).map(|p| p.0).sum::<f64>();
    let dropped = |&arc: &u32| 1.0 - traffic.capacities[arc as usize / 2] / load(arc);
    let each =
        paths.iter().map(|(volume, arcs)| volume * arcs.iter().map(dropped).fold(0.0, f64::max));
    (lost + each.sum::<f64>()) / traffic.volume()
}

/// The most by which the demand behind a cut exceeds the cut's capacity.
fn by_every_cut(traffic: &Traffic, down: &[u32]) -> f64 {
    let model = &*traffic.model;
    let shortfall = |near: u32| {
        let leaves = |from: u32, to: u32| near >> from & 1 == 1 && near >> to & 1 == 0;
        let crosses = |&(number, link): &(u32, &Link)| {
            works(traffic, number, down)
                && (leaves(link.tail, link.head) || !model.directed && leaves(link.head, link.tail))
        };
        let cut =
            (0..).zip(&model.links).filter(crosses).map(|(l, _)| traffic.capacities[l as usize]);
        let demands = traffic.demands.iter().filter(|demand| leaves(demand.from, demand.to));
        demands.map(|demand| demand.volume).sum::<f64>() - cut.sum::<f64>()
    };
    (0..1 << model.node_count).map(shortfall).fold(0.0, f64::max) / traffic.volume()
}

fn check(rule: Rule, oracle: fn(&Traffic, &[u32]) -> f64) {
    let mut partly_lost = 0;
    for seed in 0..150 {
        let (traffic, mut rng) = random_traffic(seed, rule);
        let mut router = traffic.routing(&Control::default()).unwrap().router();
        let (components, links) =
            (traffic.model.chances.len() as u32, traffic.capacities.len() as u32);
        for round in 0..12 {
            let down: Vec<u32> = (0..components).filter(|_| rng.random_bool(0.15)).collect();
            let widened = (0..links).filter(|_| round % 3 == 2 && rng.random_bool(0.3));
            let wider: Vec<_> =
                widened.map(|l| (l, traffic.capacities[l as usize] + 5.0)).collect();
            let mut same = traffic.clone();
            wider.iter().for_each(|&(link, capacity)| same.capacities[link as usize] = capacity);
            let lost = router.route(&down, &wider, EXACTLY);
            let is_same = |other: f64| (lost - other).abs() < 1e-9;
            assert!(is_same(oracle(&same, &down)), "seed {seed}: {lost} with {down:?} down");
            partly_lost += usize::from(lost > 0.0 && lost < 1.0);

            // Neither losing all idle links nor widening all but the bottlenecks changes anything.
            let is_idle = |&c: &u32| traffic.model.links_of[c].iter().all(|&l| !router.carries(l));
            let more: Vec<u32> = (0..components).filter(is_idle).chain(down.clone()).collect();
            assert!(is_same(oracle(&same, &more)), "seed {seed}: idle links matter");
            let mut bottlenecks = Vec::new();
            router.bottlenecks(&mut bottlenecks);
            let others = (0..links).filter(|link| !bottlenecks.contains(link));
            others.for_each(|link| same.capacities[link as usize] = 1e3);
            assert!(is_same(oracle(&same, &down)), "seed {seed}: a bottleneck is missing");
        }
    }
    assert!(partly_lost > 900);
}

#[test]
fn shortest_paths_lose_what_every_path_does() {
    check(Rule::Shortest, by_every_path);
}

#[test]
fn the_best_routing_loses_what_the_worst_cut_does() {
    check(Rule::Best, by_every_cut);
}

#[test]
fn links_of_no_length_neither_lose_nor_make_traffic() {
    for seed in 0..100 {
        let (mut traffic, mut rng) = random_traffic(seed, Rule::Shortest);
        let mut model = Model::clone(&traffic.model);
        model
            .links
            .iter_mut()
            .for_each(|link| link.length = [0.0, 0.0, 1e-30, 0.1][rng.random_range(0..4)]);
        traffic.model = Arc::new(model);
        let (model, control) = (&*traffic.model, &Control::default());
        let ecmp = Ecmp::new(&traffic, control).unwrap().with_patches(control).unwrap();
        let mut router = EcmpRouter::new(Arc::new(ecmp));
        let down: Vec<u32> =
            (0..model.chances.len() as u32).filter(|_| rng.random_bool(0.15)).collect();
        router.spread(&down);
        let mut balances = vec![0.0; model.node_count];
        for (number, link) in model.links.iter().enumerate() {
            let flow = router.load(2 * number) - router.load(2 * number + 1);
            balances[link.tail as usize] -= flow;
            balances[link.head as usize] += flow;
            assert!(router.load(2 * number) <= traffic.volume());
        }
        for &Demand { from, to, volume } in traffic.demands.iter() {
            let distances =
                plain::distances(model, &model.leaving, from, |l| works(&traffic, l, &down));
            let delivered = if distances[to as usize].is_finite() { volume } else { 0.0 };
            balances[from as usize] += delivered;
            balances[to as usize] -= delivered;
        }
        assert!(balances.iter().all(|balance| balance.abs() < 1e-9), "seed {seed}: {balances:?}");
    }
}
