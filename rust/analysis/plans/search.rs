//! Greedy choices, and the large neighbourhood search that improves on them.

use std::sync::Arc;

use rand::seq::{IndexedRandom, SliceRandom};
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;
use rustc_hash::FxHashSet;

use super::appraisal::appraise;
use super::comparison::Comparer;
use super::judge::{Candidate, Judge, Shared, Verdict};
use super::offers::{Offers, sorted};
use super::traffic::TrafficJudge;
use crate::control::Control;
use crate::methods::failed_states::Choice;

/// The search ends after this many fruitless attempts for each chosen offer, and for two more.
const PATIENCE: usize = 6;
/// How many offers an attempt drops. Small changes succeed more often, and cost less.
const DROPS: [usize; 6] = [1, 1, 2, 2, 3, 5];
/// Gains are divided by one of these powers of the cost. The lower ones fill a budget better.
const COST_EXPONENTS: [f64; 4] = [1.0, 1.0, 0.5, 0.0];
/// Prices are changed at random by up to this factor, so that attempts differ.
const JITTER: f64 = 1.25;
/// A free offer is weighed as if it cost this share of the dearest.
const LEAST_PRICE: f64 = 1e-9;
/// A shortlist takes this many offers at each step, so that a plan has some to choose between.
const LISTED_PER_STEP: usize = 3;

/// How one greedy pass picks its offers.
#[derive(Clone, Copy)]
struct GreedyRule {
    cost_exponent: f64,
    jitter: f64,
    bundles: bool,
}

impl GreedyRule {
    const GREEDY: Self = Self { cost_exponent: 1.0, jitter: 1.0, bundles: false };
}

/// Choices list their offers in the order that they were taken.
pub struct PlanSearch {
    judge: Box<dyn Judge>,
    budget: f64,
    best: Vec<u32>,
    /// The choice for a larger budget, from which attempts may also start.
    richer: Vec<u32>,
    tried: FxHashSet<Vec<u32>>,
    attempts: usize,
    fruitless: usize,
}

impl PlanSearch {
    pub fn new(offers: Arc<Offers>, source: Choice, seed: u64, control: &Control) -> Self {
        let has_traffic = offers.system.measure.traffic().is_some();
        let random = Xoshiro256PlusPlus::seed_from_u64(seed);
        let shared = Shared { offers, random, work: 0.0, is_doubted: false, is_rough: false };
        let judge: Box<dyn Judge> = match has_traffic {
            true => Box::new(TrafficJudge::new(shared, source)),
            false => Box::new(Comparer::new(shared, source, control)),
        };
        let (best, richer, tried) = Default::default();
        Self { judge, budget: 0.0, best, richer, tried, attempts: 0, fruitless: 0 }
    }

    pub fn best(&self) -> &[u32] {
        &self.best
    }

    pub fn is_doubted(&self) -> bool {
        self.judge.shared().is_doubted
    }

    pub fn work(&self) -> f64 {
        self.judge.shared().work
    }

    /// Turns to a budget. The first choice is greedy: among the offers of `richer`, if that is the
    /// choice for a larger budget, and then among all.
    pub fn start(&mut self, budget: f64, richer: &[u32], control: &Control) {
        (self.budget, self.richer) = (budget, richer.to_vec());
        self.judge.shared_mut().is_rough = !richer.is_empty();
        self.tried.clear();
        (self.attempts, self.fruitless) = (0, 0);
        let rule = GreedyRule { bundles: true, ..GreedyRule::GREEDY };
        let quick = if richer.is_empty() { self.judge.quick_offers() } else { Vec::new() };
        let fallback = self.filled(Vec::new(), quick, rule, control);
        self.best = self.filled(Vec::new(), richer.to_vec(), rule, control);
        self.extend_greedily(control);
        if control.stopped() && self.best.len() < fallback.len() {
            self.best = fallback;
        }
    }

    fn extend_greedily(&mut self, control: &Control) {
        let offers = self.judge.shared().offers.all().collect();
        self.best = self.filled(self.best.clone(), offers, GreedyRule::GREEDY, control);
        self.tidy(control);
    }

    /// Makes attempts until `work` is done. Returns whether further ones seem worth making.
    pub fn improve(&mut self, work: f64, control: &Control) -> bool {
        let end = self.work() + work;
        let is_hopeful = |search: &Self| search.fruitless < PATIENCE * (search.best.len() + 2);
        while is_hopeful(self) && self.work() < end && !control.stopped() {
            let (start, banned, rule) = self.next_attempt();
            let open =
                self.judge.shared().offers.all().filter(|&offer| Some(offer) != banned).collect();
            let challenger = self.filled(start, open, rule, control);
            self.attempts += 1;
            self.fruitless += 1;
            self.challenge(challenger, control);
        }
        self.tidy(control);
        is_hopeful(self)
    }

    /// Drops the offers that later ones have made useless, and spends what that frees.
    pub fn trim(&mut self, control: &Control) {
        let before = self.best.len();
        for offer in self.best.clone() {
            let rest = self.best.iter().copied().filter(|&other| other != offer).collect();
            self.challenge(rest, control);
        }
        if self.best.len() < before {
            self.extend_greedily(control);
        }
        self.tidy(control);
    }

    /// Up to `count` offers that are worth a closer look, whatever the budget: at each step of a
    /// greedy pass, the few that gain most for their cost and the one that gains most.
    pub fn shortlist(&mut self, count: usize, control: &Control) -> Vec<u32> {
        let offers = self.judge.shared().offers.clone();
        let (mut choice, mut listed) = (Vec::new(), Vec::new());
        self.judge.sample_at(&choice, control);
        while listed.len() < count && choice.len() < count {
            let mut ranked = self.judge.gaining(&choice, control);
            if ranked.is_empty() || control.stopped() {
                break;
            }
            let greatest = ranked.iter().max_by(|a, b| a.1.total_cmp(&b.1)).map(|entry| entry.0);
            let per_cost = |&(offer, gain): &(u32, f64)| gain / offers.costs[offer as usize];
            ranked.sort_by(|a, b| per_cost(b).total_cmp(&per_cost(a)));
            for offer in ranked.iter().take(LISTED_PER_STEP).map(|entry| entry.0).chain(greatest) {
                if !listed.contains(&offer) && listed.len() < count {
                    listed.push(offer);
                }
            }
            choice.push(ranked[0].0);
            self.judge.follow(&choice, control);
        }
        self.tidy(control);
        listed
    }

    /// As [`appraise`], on the samples that the search has kept.
    pub fn appraise(
        &mut self,
        choice: &[u32],
        asked: &[u32],
        exact_work: f64,
        control: &Control,
    ) -> Vec<(f64, f64)> {
        let gains = appraise(&mut *self.judge, choice, asked, exact_work, control);
        self.tidy(control);
        gains
    }

    /// Roughly, what failures add to the value of `choice`. A tolerance is relative to that.
    pub fn loss(&mut self, choice: &[u32], control: &Control) -> f64 {
        let loss = self.judge.loss(choice, control);
        self.tidy(control);
        if control.stopped() { 0.0 } else { loss }
    }

    fn tidy(&mut self, control: &Control) {
        if control.stopped() {
            self.judge.forget();
        }
    }

    fn affords(&self, choice: &[u32]) -> bool {
        Offers::is_within(self.judge.shared().offers.cost(choice), self.budget)
    }

    fn challenge(&mut self, challenger: Vec<u32>, control: &Control) {
        self.tried.insert(sorted(&self.best));
        if self.tried.insert(sorted(&challenger)) {
            match self.judge.compare(&challenger, &self.best, control) {
                Verdict::Loses => {}
                Verdict::WinsNarrowly => self.best = challenger,
                Verdict::Wins => (self.best, self.fruitless) = (challenger, 0),
            }
        }
    }

    /// What to keep, an offer not to take back, and how to spend the rest.
    fn next_attempt(&mut self) -> (Vec<u32>, Option<u32>, GreedyRule) {
        let from_nothing: &[f64] = if self.richer.is_empty() { &[1.0, 0.0] } else { &[1.0] };
        if let Some(&cost_exponent) = from_nothing.get(self.attempts) {
            return (Vec::new(), None, GreedyRule { cost_exponent, jitter: 1.0, bundles: true });
        }
        let random = &mut self.judge.shared_mut().random;
        let from_richer = !self.richer.is_empty() && random.random_bool(0.5);
        let mut kept = if from_richer { self.richer.clone() } else { self.best.clone() };
        let mut leaving = kept.clone();
        leaving.shuffle(random);
        // Each offer has its turn to leave first.
        if let Some(place) =
            leaving.iter().position(|&offer| offer == kept[self.attempts % kept.len()])
        {
            leaving.swap(0, place);
        }
        let drops = *DROPS.choose(random).unwrap_or(&1);
        let cost_exponent = *COST_EXPONENTS.choose(random).unwrap_or(&1.0);
        let banned = leaving.first().copied().filter(|_| drops == 1 || random.random_bool(0.5));
        let bundles = drops > 1 || random.random_bool(0.5);
        let rule = GreedyRule { cost_exponent, jitter: JITTER, bundles };
        for (gone, offer) in leaving.into_iter().enumerate() {
            if gone >= drops && self.affords(&kept) {
                break;
            }
            kept.retain(|&other| other != offer);
        }
        (kept, banned, rule)
    }

    /// Adds the `open` offer with the most gain for its price, for as long as one gains and fits.
    fn filled(
        &mut self,
        mut choice: Vec<u32>,
        mut open: Vec<u32>,
        rule: GreedyRule,
        control: &Control,
    ) -> Vec<u32> {
        let offers = self.judge.shared().offers.clone();
        let dearest = offers.costs.iter().copied().fold(f64::MIN_POSITIVE, f64::max);
        let (mut bundles, mut is_first) = (Vec::new(), true);
        while !control.stopped() {
            let (spent, budget) = (offers.cost(&choice), self.budget);
            let fits = |more: &[u32]| Offers::is_within(spent + offers.cost(more), budget);
            open.retain(|&offer| fits(&[offer]) && !choice.contains(&offer));
            if open.is_empty() {
                break;
            }
            if is_first {
                self.judge.sample_at(&choice, control);
            }
            let is_fresh = std::mem::take(&mut is_first) || self.judge.follow(&choice, control);
            if is_fresh && rule.bundles {
                let room = (budget - spent).max(0.0) + f64::EPSILON * budget;
                bundles = self.judge.bundles(&choice, &open, room, control);
            }
            bundles.retain_mut(|bundle: &mut Vec<u32>| {
                bundle.retain(|offer| !choice.contains(offer));
                bundle.len() > 1 && fits(bundle)
            });
            let field = open.iter().map(|&offer| vec![offer]).chain(bundles.iter().cloned());
            let field = field.map(|bundle| {
                let share = (offers.cost(&bundle) / dearest).max(LEAST_PRICE);
                let jitter =
                    rule.jitter.powf(self.judge.shared_mut().random.random_range(-1.0..1.0));
                Candidate { price: share.powf(rule.cost_exponent) * jitter, offers: bundle }
            });
            let field = field.collect();
            let Some(winner) = self.judge.best_candidate(&choice, field, control) else { break };
            let larger = [&choice[..], &winner].concat();
            // A sample shows what an offer rescues, but not the failures that it would bring.
            if winner.iter().any(|&offer| offers.does_harm(offer)) {
                is_first = true;
                if self.judge.compare(&larger, &choice, control) == Verdict::Loses {
                    open.retain(|offer| !winner.contains(offer));
                    continue;
                }
            }
            choice = larger;
        }
        choice
    }
}
