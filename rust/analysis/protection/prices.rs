//! What a route's components weigh, spread over its links so that shortest paths can find routes.
//!
//! A component's *weight* is −ln of its reliability, so weights add up along a route. One that takes
//! down several links counts once, however many of them a route has. Each link therefore bears only
//! a share, and the shares on a path never add up to more than the weight.

use crate::graph::cheapest_path::{CheapestPath, GaveUp, Price};
use crate::graph::shortest_paths::distances_within;
use crate::measures::routes::components_on;
use crate::model::{Lists, Model};

/// A search within a limit gives up after this many labels for each link.
const MOST_LABELS_PER_LINK: usize = 64;

#[derive(Clone, Default)]
pub struct Route {
    /// From the first terminal to the second.
    pub links: Vec<u32>,
    /// Those that have a weight, ascending.
    pub components: Vec<u32>,
    /// The sum of the prices that it was found under.
    pub price: f64,
}

pub struct Prices<'a> {
    pub model: &'a Model,
    pub limit: f64,
    /// By component.
    pub weights: Vec<f64>,
    /// By component, whether every route that has it pays just its weight.
    pub is_exact: Vec<bool>,
    /// By component, its links with their shares.
    shares: Lists<(u32, f64)>,
    /// By node, the shares of the components that take down all its links. Those bear half each.
    pub of_node: Vec<f64>,
    /// By link, its other shares; and all of them. Both are infinite if it never works.
    pub of_link_alone: Vec<f64>,
    pub of_link: Vec<f64>,
    /// By node, the least length and price to the second terminal, whatever is paid for already.
    guide: Vec<Price>,
    search: CheapestPath,
}

impl<'a> Prices<'a> {
    /// The components in `free` weigh nothing.
    pub fn new(model: &'a Model, free: &[u32]) -> Self {
        let mut weights: Vec<f64> = model.chances.iter().map(|c| c.flipped().weight()).collect();
        free.iter().for_each(|&component| weights[component as usize] = 0.0);
        let (mut degrees, mut touches) = (vec![0; model.node_count], vec![0; model.node_count]);
        let ends = |link: u32| model.links[link as usize].ends().map(|node| node as usize);
        (0..model.links.len() as u32).flat_map(ends).for_each(|node| degrees[node] += 1);

        let (mut shares, mut is_exact) = (Lists::default(), Vec::new());
        let (mut of_node, mut of_link) =
            (vec![0.0; model.node_count], vec![0.0; model.links.len()]);
        let (mut of_link_alone, mut sure) = (of_link.clone(), of_link.clone());
        for (links, &weight) in model.links_of.iter().zip(&weights) {
            let mut covered = Vec::new();
            for node in links.iter().flat_map(|&link| ends(link)) {
                touches[node] += 1;
                let is_inner = !model.terminals.contains(&(node as u32));
                if touches[node] == degrees[node]
                    && links.len() > 1
                    && weight.is_finite()
                    && is_inner
                {
                    covered.push(node);
                }
            }
            links.iter().flat_map(|&link| ends(link)).for_each(|node| touches[node] = 0);
            covered.sort_unstable();
            covered.iter().for_each(|&node| of_node[node] += weight / covered.len() as f64);
            let share = |&link: &u32| {
                let halves =
                    ends(link).iter().filter(|end| covered.binary_search(end).is_ok()).count();
                match covered.len() {
                    0 => (link, weight / links.len() as f64),
                    count => (link, weight * halves as f64 / (2 * count) as f64),
                }
            };
            let is_node = |node: usize| links.iter().all(|&link| ends(link).contains(&node));
            let exact = links.len() == 1 || matches!(covered[..], [node] if is_node(node));
            for (link, share) in links.iter().map(share) {
                of_link[link as usize] += share;
                of_link_alone[link as usize] += if covered.is_empty() { share } else { 0.0 };
                sure[link as usize] += if exact || share.is_infinite() { share } else { 0.0 };
            }
            shares.push(links.iter().map(share));
            is_exact.push(exact);
        }

        let (limit, target) = (model.limits[model.limits.len() - 1], &model.terminals[1..]);
        let to_target =
            |of: &dyn Fn(u32) -> f64| distances_within(&model.entering, of, target, f64::MAX);
        let lengths = to_target(&|link| model.length_under(limit, link));
        let both = lengths.into_iter().zip(to_target(&|link| sure[link as usize]));
        let guide = both.map(|(length, cost)| Price { length, cost }).collect();
        let search = CheapestPath::new(model.node_count);
        Self {
            model,
            limit,
            weights,
            is_exact,
            shares,
            of_node,
            of_link_alone,
            of_link,
            guide,
            search,
        }
    }

    pub fn shares_of(&self, component: u32) -> &[(u32, f64)] {
        &self.shares[component]
    }

    /// Whether the link is on some route that is short enough. `before` is its tail's distance.
    pub fn is_in_reach(&self, before: f64, link: u32, head: u32) -> bool {
        let length = self.model.length_under(self.limit, link);
        before + length + self.guide[head as usize].length <= self.limit
    }

    /// The cheapest route within the limit, with each of the `changes` added to a link's price. None
    /// may take off more than the share of a component that is not exact.
    pub fn cheapest(&mut self, changes: &[(u32, f64)]) -> Result<Option<Route>, GaveUp> {
        let Self { model, limit, of_link, guide, search, .. } = self;
        let before: Vec<f64> = changes.iter().map(|&(link, _)| of_link[link as usize]).collect();
        for &(link, change) in changes {
            let price = &mut of_link[link as usize];
            *price = if price.is_finite() { (*price + change).max(0.0) } else { *price };
        }
        let found = search.find(
            &model.leaving,
            (model.terminals[0], |node| node == model.terminals[1]),
            *limit,
            |link, _| Price {
                length: model.length_under(*limit, link),
                cost: of_link[link as usize],
            },
            |node| guide[node as usize],
            |labels| labels > MOST_LABELS_PER_LINK * (model.links.len() + 1),
        );
        let price = found.iter().flatten().flatten().fold(0.0, |sum, &l| sum + of_link[l as usize]);
        changes.iter().zip(before).for_each(|(&(link, _), old)| of_link[link as usize] = old);
        Ok(found?.map(|links| self.route(links.into_iter().rev().collect(), price)))
    }

    pub fn route(&self, links: Vec<u32>, price: f64) -> Route {
        let mut components = components_on(self.model, &links);
        components.retain(|&component| self.weights[component as usize] > 0.0);
        Route { links, components, price }
    }

    /// The changes that keep a route from these components.
    pub fn bans(&self, components: &[u32]) -> Vec<(u32, f64)> {
        let links = components.iter().flat_map(|&component| &self.model.links_of[component]);
        links.map(|&link| (link, f64::INFINITY)).collect()
    }

    /// That of all searches so far.
    pub fn work(&self) -> f64 {
        self.search.work as f64
    }
}
