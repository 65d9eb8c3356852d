//! Branch and bound over the affordable choices, on bounds that are certain.
//!
//! A branch has some offers taken and some still open. No choice in it beats taking them all, so
//! it is dropped once a lower bound for that, with the charge for those taken, is no better than the
//! best choice so far.

use super::offers::Offers;
use super::valuer::{Bounds, OWN_SHARE, Valuer};
use crate::control::Control;
use crate::costs::plans::BRANCH_BOUND_PER_COMPONENT;

struct Prover<'a> {
    offers: &'a Offers,
    valuer: Valuer<'a>,
}

/// Looks for an affordable choice that beats `best` by more than `tolerance`, which is relative to
/// the smaller of the value and its distance from the intact network's. Returns the best choice met,
/// whether every other was ruled out, and the work done.
pub fn prove(
    offers: &Offers,
    budget: f64,
    mut best: Vec<u32>,
    tolerance: f64,
    most_work: f64,
    control: &Control,
) -> (Vec<u32>, bool, f64) {
    let mut prover = Prover { offers, valuer: Valuer::new(offers, tolerance, most_work, control) };
    let is_complete = prover.search(budget, &mut best).is_some();
    (best, is_complete, most_work - prover.valuer.work_left)
}

impl Prover<'_> {
    /// None if the work or the time runs out.
    fn search(&mut self, budget: f64, best: &mut Vec<u32>) -> Option<()> {
        let offers = self.offers;
        let cost = |offer: u32| offers.costs[offer as usize];
        // Leaving out a chosen offer raises the bound most, and taking a costly one closes most.
        let mut order: Vec<u32> =
            offers.all().filter(|&o| Offers::is_within(cost(o), budget)).collect();
        order.sort_by(|&a, &b| {
            best.contains(&b).cmp(&best.contains(&a)).then(cost(b).total_cmp(&cost(a)))
        });
        if order.is_empty() {
            return Some(());
        }
        let is_charged = offers.charge(&order) > 0.0;
        let more_is_better = offers.have_best_case(&order)
            && !is_charged
            && !order.iter().any(|&o| offers.does_harm(o));
        let branch_work = BRANCH_BOUND_PER_COMPONENT * offers.system.chances.len() as f64;
        let mut record = self.settled(best, f64::INFINITY)?;

        // Each branch is the offers taken, and the place in the order from which they are open.
        let mut branches = vec![(Vec::new(), 0, true)];
        while let Some((taken, next, is_new)) = branches.pop() {
            self.valuer.spend(order.len() as f64)?;
            let (spent, target) = (offers.cost(&taken), record.high - record.slack);
            let fits = |spent: f64, offer: u32| Offers::is_within(spent + cost(offer), budget);
            let open: Vec<u32> =
                order[next..].iter().copied().filter(|&o| fits(spent, o)).collect();
            let all = [&taken[..], &open].concat();
            if open.is_empty() || (more_is_better && Offers::is_within(offers.cost(&all), budget)) {
                let has_room =
                    order.iter().any(|&o| fits(offers.cost(&all), o) && !all.contains(&o));
                if more_is_better && has_room {
                    continue;
                }
                let bounds = self.settled(&all, target)?;
                if bounds.low < target {
                    (*best, record) = self.without_the_useless(all, bounds)?;
                }
                continue;
            }
            if is_new && offers.have_best_case(&open) {
                let is_decided = |b: Bounds| b.low >= target || b.high < target;
                if self
                    .valuer
                    .bounds(&taken, &open, offers.charge(&taken), branch_work, is_decided)?
                    .low
                    >= target
                {
                    continue;
                }
            }
            let after = next + order[next..].iter().position(|&offer| offer == open[0])? + 1;
            let with = [&taken[..], &open[..1]].concat();
            let closes_some = open[1..].iter().any(|&offer| !fits(offers.cost(&with), offer));
            branches.extend([(taken, after, true), (with, after, closes_some || is_charged)]);
        }
        Some(())
    }

    /// Drops the offers that make no difference worth their cost.
    fn without_the_useless(
        &mut self,
        mut choice: Vec<u32>,
        mut bounds: Bounds,
    ) -> Option<(Vec<u32>, Bounds)> {
        let ceiling = bounds.high + OWN_SHARE * bounds.slack;
        for offer in choice.clone() {
            let rest: Vec<u32> = choice.iter().copied().filter(|&other| other != offer).collect();
            let without = self.settled(&rest, ceiling)?;
            if without.high <= ceiling {
                (choice, bounds) = (rest, without);
            }
        }
        Some((choice, bounds))
    }

    /// Bounds that are tight, unless they show sooner that the value is at least `target`.
    fn settled(&mut self, choice: &[u32], target: f64) -> Option<Bounds> {
        let is_enough = |bounds: Bounds| bounds.low >= target || bounds.are_tight();
        let charge = self.offers.charge(choice);
        self.valuer.bounds(choice, &[], charge, f64::INFINITY, is_enough).filter(|&b| is_enough(b))
    }
}
