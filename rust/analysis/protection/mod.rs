//! The routes between two terminals that are least likely to be down together.
//!
//! Good routes come from a flow, and from rerouting each in turn around the others. The proof is a
//! conflict-based search (Sharon, Stern, Felner and Sturtevant, 2015). A branch finds each route on
//! its own, which bounds the probability from below, since sharing a component only raises it. Where
//! two of them have one component, the branch splits: either route avoids it, or both pay for it.

mod pair;
mod prices;
#[cfg(test)]
mod tests;

use std::collections::BTreeMap;
use std::rc::Rc;

use crate::control::Control;
use crate::graph::cheapest_path::GaveUp;
use crate::graph::shortest_paths::ShortestPaths;
use crate::measures::routes::{down_sets, holders};
use crate::model::{Chance, Model};
use prices::{Prices, Route};

/// Probabilities that differ by less than this share are equal but for rounding.
const ROUNDING: f64 = 1e-10;
/// A branch tries to split on this many components, and keeps the split that leaves least to do.
const TRIALS: usize = 4;
/// This many branches take a few hundred megabytes.
const MOST_BRANCHES: usize = 300_000;
/// The work on a branch beside its searches, for each link of its routes.
const BRANCH_WORK: f64 = 400.0;

pub struct Protection {
    /// Each lists its links from the first terminal. There are fewer if more would be no better.
    pub routes: Vec<Vec<u32>>,
    /// No routes are less likely to be down together.
    pub bound: f64,
    /// Whether none are better by more than the tolerance, apart from what no route can avoid.
    pub is_optimal: bool,
}

/// One route of a branch: what it may not have, what it is taken to have, and the cheapest such.
#[derive(Clone)]
struct Terms {
    banned: Vec<u32>,
    paid: Vec<u32>,
    /// Its price is no more than the weight of any route on these terms.
    route: Route,
}

type Branch = Vec<Rc<Terms>>;

struct Search<'a> {
    prices: Prices<'a>,
    best: Vec<Route>,
    /// The probability that they are all down. Like every bound, it leaves out the unavoidable.
    record: f64,
    /// The least bound of a branch that was too hard to search.
    given_up: f64,
}

/// The best `count` routes within the last limit, or None if there is no route. The search ends when
/// they are proved best, after `most_work`, or after `enough_work` once they are within `tolerance`.
pub fn best_routes(
    model: &Model,
    count: usize,
    tolerance: f64,
    (enough_work, most_work): (f64, f64),
    control: &Control,
) -> Option<Protection> {
    let mut prices = Prices::new(model, &[]);
    let first = prices.cheapest(&[]).unwrap_or_else(|_| shortest(&prices))?;
    let mut unavoidable = first.components.clone();
    unavoidable
        .retain(|&c| !control.stopped() && matches!(prices.cheapest(&prices.bans(&[c])), Ok(None)));
    let mut prices = Prices::new(model, &unavoidable);
    let lightest = prices.cheapest(&[]).ok().flatten().unwrap_or(prices.route(first.links, 0.0));

    let mut search = Search { prices, best: Vec::new(), record: f64::INFINITY, given_up: 1.0 };
    let floor = search.start(&lightest, count);
    let free = Rc::new(Terms { banned: vec![], paid: vec![], route: lightest });
    let root = vec![free; count];
    // The bits of a probability sort as it does. Of equal bounds, the latest comes first.
    let mut open = BTreeMap::from([((search.bound(&root).to_bits(), usize::MAX), root)]);
    let (mut made, mut work) = (0, 0.0);
    let bound = loop {
        let least = open.first_key_value().map_or(1.0, |(key, _)| f64::from_bits(key.0));
        let bound = least.min(search.given_up).max(floor).min(search.record);
        let is_close = search.record <= bound * (1.0 + tolerance);
        let is_spent = search.prices.work() + work > if is_close { enough_work } else { most_work };
        let is_over = is_spent || open.len() > MOST_BRANCHES || control.stopped();
        match open.pop_first() {
            Some((_, branch)) if !is_over && search.could_win(least.max(floor)) => {
                work +=
                    BRANCH_WORK * branch.iter().map(|t| t.route.links.len()).sum::<usize>() as f64;
                for (bound, child) in search.children(&branch, least) {
                    made += 1;
                    open.insert((bound.to_bits(), usize::MAX - made), child);
                }
            }
            _ => break bound,
        }
    };
    let mut routes: Vec<_> = search.best.into_iter().map(|route| route.links).collect();
    routes.sort();
    routes.dedup();
    Some(Protection {
        routes,
        bound: model.chance_of_all(unavoidable.iter()).series(Chance { down: bound, up: 0.0 }).down,
        is_optimal: search.record <= bound * (1.0 + tolerance + 2.0 * ROUNDING),
    })
}

/// For when the cheapest route is too hard to find.
fn shortest(prices: &Prices) -> Option<Route> {
    let (model, mut paths) = (prices.model, ShortestPaths::new(prices.model.node_count));
    let length = |link: u32| match prices.of_link[link as usize].is_finite() {
        true => model.length(link),
        false => f64::INFINITY,
    };
    paths.start(model.terminals[0]);
    paths.search(&model.leaving, length, prices.limit, Some(model.terminals[1])).then_some(())?;
    let links: Vec<u32> = paths.way_back(model.terminals[1]).map(|arc| arc.link).collect();
    Some(prices.route(links.into_iter().rev().collect(), 0.0))
}

fn chance_of(weight: f64) -> Chance {
    Chance { down: -(-weight).exp_m1(), up: (-weight).exp() }
}

impl Search<'_> {
    fn could_win(&self, bound: f64) -> bool {
        bound < self.record * (1.0 - ROUNDING)
    }

    /// Finds good routes, and returns a bound.
    fn start(&mut self, lightest: &Route, count: usize) -> f64 {
        let flow = pair::from_flow(&self.prices, lightest.price);
        let idle = flow.iter().flat_map(|flow| &flow.0).map(|&link| (link, f64::INFINITY));
        let in_flow = self.prices.cheapest(&idle.collect::<Vec<_>>()).ok().flatten();
        for first in [Some(lightest.clone()), in_flow].into_iter().flatten() {
            let mut routes = vec![first];
            while routes.len() < count {
                routes.push(self.around(&routes).unwrap_or(lightest.clone()));
            }
            self.improve(routes);
        }
        flow.filter(|_| count == 2).map_or(0.0, |flow| flow.1)
    }

    fn down_sets(&self, routes: &[Route]) -> Vec<f64> {
        let held = holders(routes.iter().map(|route| &route.components[..]));
        let chance = |component: u32| self.prices.model.chances[component as usize];
        down_sets(routes.len(), held.into_iter().map(|(component, set)| (set, chance(component))))
    }

    /// Keeps the routes if they are the best so far, and returns their probability.
    fn offer(&mut self, routes: &[Route]) -> f64 {
        let probability = self.down_sets(routes)[(1 << routes.len()) - 1];
        if self.could_win(probability) {
            (self.best, self.record) = (routes.to_vec(), probability);
        }
        probability
    }

    /// A route to add to the `others`. A component of theirs costs as much more as its failure makes
    /// it likelier that they are all down.
    fn around(&mut self, others: &[Route]) -> Option<Route> {
        let (sets, prices) = (self.down_sets(others), &self.prices);
        let (all, mut changes) = (sets.len() - 1, Vec::new());
        for (component, held) in holders(others.iter().map(|route| &route.components[..])) {
            let decided = (0..all).filter(|set| set | held == all).map(|set| sets[set]);
            let factor = decided.sum::<f64>() / sets[all].max(f64::MIN_POSITIVE);
            let whole = (!prices.is_exact[component as usize])
                .then_some(prices.weights[component as usize]);
            let shares = prices.shares_of(component).iter();
            changes.extend(shares.map(|&(link, share)| (link, factor * whole.unwrap_or(share))));
        }
        self.prices.cheapest(&changes).ok().flatten()
    }

    /// Reroutes each in turn, for as long as that helps.
    fn improve(&mut self, mut routes: Vec<Route>) {
        let (mut probability, mut fruitless) = (self.offer(&routes), 0);
        while fruitless < routes.len() {
            let old = routes.remove(0);
            routes.push(self.around(&routes).unwrap_or(old.clone()));
            let now = self.offer(&routes);
            if now < probability * (1.0 - ROUNDING) {
                (probability, fruitless) = (now, 1);
            } else {
                routes.pop();
                routes.push(old);
                fruitless += 1;
            }
        }
    }

    /// The probability if the routes shared only what they have paid for.
    fn bound(&self, branch: &Branch) -> f64 {
        let weight = |component: &u32| self.prices.weights[*component as usize];
        let paid = holders(branch.iter().map(|terms| &terms.paid[..]));
        let rest = branch.iter().enumerate().map(|(at, terms)| {
            (1 << at, (terms.route.price - terms.paid.iter().map(weight).sum::<f64>()).max(0.0))
        });
        let parts = paid.iter().map(|(component, set)| (*set, weight(component))).chain(rest);
        down_sets(branch.len(), parts.map(|(set, w)| (set, chance_of(w))))[(1 << branch.len()) - 1]
    }

    /// With one more component banned, or else paid for. None if no route is left.
    fn tightened(
        &mut self,
        terms: &Terms,
        component: u32,
        bans: bool,
    ) -> Result<Option<Rc<Terms>>, GaveUp> {
        let (mut terms, prices) = (terms.clone(), &mut self.prices);
        if bans { &mut terms.banned } else { &mut terms.paid }.push(component);
        if bans || !prices.is_exact[component as usize] {
            let (mut changes, mut fees) = (prices.bans(&terms.banned), 0.0);
            for &paid in terms.paid.iter().filter(|&&paid| !prices.is_exact[paid as usize]) {
                changes.extend(prices.shares_of(paid).iter().map(|&(link, share)| (link, -share)));
                fees += prices.weights[paid as usize];
            }
            let Some(route) = prices.cheapest(&changes)? else { return Ok(None) };
            terms.route = Route { price: route.price + fees, ..route };
        }
        Ok(Some(Rc::new(terms)))
    }

    /// The first of the routes in `set` avoids the component; or it pays and the second avoids it; and
    /// so on, until all pay. Routes on the same terms can be swapped, so one of them stands for all.
    fn split(
        &mut self,
        branch: &Branch,
        component: u32,
        set: usize,
    ) -> Result<Vec<Branch>, GaveUp> {
        let (mut paying, mut children, mut tried) = (branch.clone(), Vec::new(), Vec::new());
        for (at, terms) in branch.iter().enumerate() {
            if set >> at & 1 == 0 || terms.paid.contains(&component) {
                continue;
            }
            if !tried.contains(&(&terms.banned, &terms.paid)) {
                tried.push((&terms.banned, &terms.paid));
                if let Some(avoiding) = self.tightened(terms, component, true)? {
                    let mut child = paying.clone();
                    child[at] = avoiding;
                    children.push(child);
                }
            }
            paying[at] = self.tightened(terms, component, false)?.ok_or(GaveUp)?;
        }
        children.push(paying);
        Ok(children)
    }

    /// Those that could still win, with their bounds.
    fn children(&mut self, branch: &Branch, bound: f64) -> Vec<(f64, Branch)> {
        let mut routes: Vec<Route> = branch.iter().map(|terms| terms.route.clone()).collect();
        let held = holders(routes.iter().map(|route| &route.components[..]));
        let record = self.record;
        self.offer(&routes);
        routes.sort_by(|a, b| a.price.total_cmp(&b.price));
        routes.pop();
        routes.extend(self.around(&routes).filter(|_| branch.len() > 1));
        if routes.len() == branch.len() && self.offer(&routes) < record {
            self.improve(routes);
        }

        let is_owed = |&(component, set): &(u32, usize)| {
            let owes = |at: usize| set >> at & 1 == 1 && !branch[at].paid.contains(&component);
            (0..branch.len()).any(owes)
                && (set.count_ones() > 1 || !self.prices.is_exact[component as usize])
        };
        let (mut trials, alone): (Vec<_>, Vec<_>) =
            held.into_iter().filter(is_owed).partition(|(_, set)| set.count_ones() > 1);
        let step = trials.len().div_ceil(TRIALS).max(1);
        trials = trials.into_iter().skip(step / 2).step_by(step).collect();
        let weight = |entry: &(u32, usize)| self.prices.weights[entry.0 as usize];
        trials.extend(alone.into_iter().max_by(|a, b| weight(a).total_cmp(&weight(b))));

        let mut best: Option<(f64, Vec<(f64, Branch)>)> = None;
        for &(component, set) in &trials {
            let Ok(children) = self.split(branch, component, set) else { continue };
            let bounded = children.into_iter().map(|child| (self.bound(&child).max(bound), child));
            let open: Vec<_> = bounded.filter(|child| self.could_win(child.0)).collect();
            let left = |child: &(f64, _)| ((self.record - child.0) / (self.record - bound)).powi(4);
            let size = open.iter().map(left).sum::<f64>();
            if open.len() < 2 {
                return open;
            }
            if best.as_ref().is_none_or(|best| size < best.0) {
                best = Some((size, open));
            }
        }
        if best.is_none() && self.could_win(bound) {
            self.given_up = self.given_up.min(bound);
        }
        best.map_or(Vec::new(), |best| best.1)
    }
}
