//! The offers, and the system that each choice among them gives.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use crate::costs::routing::PREPARED_LINK;
use crate::kernel::routing::{Traffic, Widening};
use crate::measures::System;
use crate::measures::portfolio::Service;
use crate::measures::traffic::ShareLost;
use crate::model::{Chance, Lists, Model};

/// Sums of costs may pass the budget by this share, so that 0.1 + 0.2 is within 0.3.
const COST_TOLERANCE: f64 = 1e-12;

/// The bundles that seem to gain most for their cost go on to be weighed like single offers.
const MOST_BUNDLES: usize = 64;

pub struct Offer {
    pub cost: f64,
    /// Components with their new chances, and any other offer that must be taken too for that.
    pub changes: Vec<(u32, Chance, Option<u32>)>,
    pub widenings: Vec<Widening>,
}

/// What a choice is judged by: its value, plus its cost at so much value for each unit.
#[derive(Clone, Default)]
pub struct Objective {
    /// By region.
    pub values: Vec<f64>,
    /// If there are any, the value is their mean, and the system's own terminals play no part.
    pub services: Vec<Service>,
    /// One over the payback time, or 0 if only the budget holds spending back.
    pub value_per_cost: f64,
}

/// One of the chances that a component can have.
#[derive(Clone, Copy)]
pub struct Grade {
    pub component: u32,
    pub chance: Chance,
    /// None for the chance that it has when no offer changes it.
    pub offer: Option<u32>,
    /// A second offer without which it does not hold.
    pub partner: Option<u32>,
}

/// A choice is a slice of distinct offer numbers.
pub struct Offers {
    /// With no offer taken.
    pub system: System,
    pub objective: Objective,
    pub costs: Vec<f64>,
    pub grades: Vec<Grade>,
    /// By offer.
    pub grades_of: Lists<u32>,
    pub widenings: Lists<Widening>,
    /// The components that some offer changes, ascending.
    pub changeable: Vec<u32>,
    /// By component. Its own grade comes first, and it has none if no offer changes it.
    pub grades_for: Lists<u32>,
}

/// The grade of each component that some chosen offer changes.
pub type Grading = BTreeMap<u32, u32>;

impl Offers {
    pub fn new(system: System, objective: Objective, offers: &[Offer]) -> Self {
        let changed: BTreeSet<u32> = offers.iter().flat_map(|o| &o.changes).map(|c| c.0).collect();
        let changeable = Vec::from_iter(changed);
        let own = changeable.iter().map(|&c| (c, system.chances[c as usize], None));
        let grade =
            |offer| move |(component, chance, partner)| Grade { component, chance, offer, partner };
        let (mut grades, mut grades_of) = (Vec::from_iter(own.map(grade(None))), Lists::default());
        for (offer, Offer { changes, .. }) in (0..).zip(offers) {
            grades_of.push(grades.len() as u32..(grades.len() + changes.len()) as u32);
            grades.extend(changes.iter().copied().map(grade(Some(offer))));
        }
        let by_component = (0..).zip(&grades).map(|(number, grade)| (grade.component, number));
        let grades_for = Lists::group(system.chances.len(), by_component);
        let costs = offers.iter().map(|offer| offer.cost).collect();
        let widenings = offers.iter().map(|offer| offer.widenings.iter().copied()).collect();
        Self { system, objective, costs, grades, grades_of, widenings, changeable, grades_for }
    }

    pub fn all(&self) -> std::ops::Range<u32> {
        0..self.costs.len() as u32
    }

    pub fn cost(&self, choice: &[u32]) -> f64 {
        choice.iter().map(|&offer| self.costs[offer as usize]).sum()
    }

    /// What the choice's cost adds to the objective.
    pub fn charge(&self, choice: &[u32]) -> f64 {
        self.cost(choice) * self.objective.value_per_cost
    }

    pub fn is_within(cost: f64, budget: f64) -> bool {
        cost <= budget * (1.0 + COST_TOLERANCE)
    }

    /// The best of some `bundles`, each with what it seems to gain, as far as they fit in `room`.
    pub fn worthiest(&self, bundles: BTreeMap<Vec<u32>, f64>, room: f64) -> Vec<Vec<u32>> {
        let mut ranked: Vec<_> = bundles.into_iter().collect();
        ranked.retain(|(bundle, _)| bundle.len() > 1 && Self::is_within(self.cost(bundle), room));
        ranked.sort_by(|a, b| (b.1 / self.cost(&b.0)).total_cmp(&(a.1 / self.cost(&a.0))));
        ranked.into_iter().take(MOST_BUNDLES).map(|(bundle, _)| bundle).collect()
    }

    /// Whether taking the offer could put some state in a later region. A widening never does.
    pub fn does_harm(&self, offer: u32) -> bool {
        self.grades_of[offer].iter().any(|&grade| {
            !self.system.measure.is_monotone()
                || self.is_safer(self.own_grade(self.grades[grade as usize].component), grade)
        })
    }

    /// Whether no choice among the `open` offers beats their best chances and widest links.
    pub fn have_best_case(&self, open: &[u32]) -> bool {
        self.values_rise() || open.iter().all(|&offer| self.grades_of[offer].is_empty())
    }

    /// Whether a failure never lowers the value.
    pub fn values_rise(&self) -> bool {
        self.objective.values.is_sorted() && self.system.measure.is_monotone()
    }

    pub fn own_grade(&self, component: u32) -> u32 {
        self.grades_for[component][0]
    }

    pub fn components_of(&self, offer: u32) -> impl Iterator<Item = u32> {
        self.grades_of[offer].iter().map(|&grade| self.grades[grade as usize].component)
    }

    fn is_safer(&self, grade: u32, other: u32) -> bool {
        let [this, other] = [grade, other].map(|grade| self.grades[grade as usize].chance);
        (this.down, other.up) < (other.down, this.up)
    }

    /// Where several offers change one component, the lowest failure probability holds.
    pub fn grading(&self, choice: &[u32]) -> Grading {
        self.regraded((&[], &Grading::new()), choice)
    }

    /// The entries of a choice's `grading` that taking `offers` too would set.
    pub fn regraded(&self, (choice, grading): (&[u32], &Grading), offers: &[u32]) -> Grading {
        let mut changed = Grading::new();
        for &grade in offers.iter().flat_map(|&offer| &self.grades_of[offer]) {
            let Grade { component, partner, .. } = self.grades[grade as usize];
            if partner.is_some_and(|other| !choice.contains(&other) && !offers.contains(&other)) {
                continue;
            }
            let now = changed.get(&component).or(grading.get(&component));
            if now.is_none_or(|&now| self.is_safer(grade, now)) {
                changed.insert(component, grade);
            }
        }
        changed
    }

    /// The grades that turn one choice into another.
    pub fn difference(&self, from: &[u32], to: &[u32]) -> Grading {
        let (from, mut to) = (self.grading(from), self.grading(to));
        for &component in from.keys() {
            to.entry(component).or_insert(self.own_grade(component));
        }
        to.retain(|component, grade| from.get(component) != Some(grade));
        to
    }

    pub fn chances(&self, choice: &[u32]) -> Vec<Chance> {
        let mut chances = self.system.chances.to_vec();
        for (component, grade) in self.grading(choice) {
            chances[component as usize] = self.grades[grade as usize].chance;
        }
        chances
    }

    /// Chances that no choice beats, if it holds `taken` and otherwise only some of `open`.
    pub fn best_chances(&self, taken: &[u32], open: &[u32]) -> Vec<Chance> {
        let mut chances = self.chances(taken);
        for &grade in open.iter().flat_map(|&offer| &self.grades_of[offer]) {
            let Grade { component, chance, partner, .. } = self.grades[grade as usize];
            if partner.is_none_or(|other| taken.contains(&other) || open.contains(&other)) {
                let best = &mut chances[component as usize];
                *best = Chance { down: best.down.min(chance.down), up: best.up.max(chance.up) };
            }
        }
        chances
    }

    /// The system under these chances. Components keep their numbers.
    pub fn system_with(&self, chances: &[Chance]) -> System {
        self.widened_system(chances, &[])
    }

    /// The same with the widenings of `choice`. Traffic then has its amounts, and only one region.
    pub fn widened_system(&self, chances: &[Chance], choice: &[u32]) -> System {
        let system = self.system.repriced(chances);
        let Some(traffic) = system.measure.traffic() else {
            return system.network().map_or(system, |model| model.without_dead_links().into());
        };
        let model = Arc::new(Model { chances: chances.to_vec(), ..Model::clone(&traffic.model) });
        let mut traffic = Traffic { model, ..traffic.clone() };
        self.wider(choice)
            .into_iter()
            .for_each(|(link, to)| traffic.capacities[link as usize] = to);
        ShareLost::system(traffic, &[], true)
    }
}

/// What only traffic needs.
impl Offers {
    /// By ascending link. Where several offers widen one, the greatest capacity holds.
    pub fn wider(&self, choice: &[u32]) -> Vec<Widening> {
        let mut all: Vec<_> = choice.iter().flat_map(|&o| &self.widenings[o]).copied().collect();
        all.sort_unstable_by(|a, b| a.0.cmp(&b.0).then(b.1.total_cmp(&a.1)));
        all.dedup_by_key(|&mut (link, _)| link);
        all
    }

    /// Those of the changeable components that are never up under `choice`.
    pub fn absent(&self, choice: &[u32]) -> Vec<u32> {
        let grading = self.grading(choice);
        let grade = |c: u32| grading.get(&c).copied().unwrap_or(self.own_grade(c)) as usize;
        self.changeable
            .iter()
            .copied()
            .filter(|&c| self.grades[grade(c)].chance.up == 0.0)
            .collect()
    }

    /// Whether the offer can change which components are absent.
    pub fn may_build(&self, offer: u32) -> bool {
        let mut grades = self.components_of(offer).flat_map(|c| &self.grades_for[c]);
        grades.any(|&grade| self.grades[grade as usize].chance.up == 0.0)
    }

    /// Chances with these components `absent`, and the others at the worst that a choice gives them.
    pub fn worst_chances(&self, absent: &[u32]) -> Vec<Chance> {
        let mut chances = self.system.chances.to_vec();
        self.changeable.iter().for_each(|&c| chances[c as usize] = Chance::ALWAYS_UP);
        for &Grade { component, chance, .. } in &self.grades {
            if chance.up > 0.0 && chance.down > chances[component as usize].down {
                chances[component as usize] = chance;
            }
        }
        absent.iter().for_each(|&c| chances[c as usize] = Chance::ALWAYS_DOWN);
        chances
    }

    /// Pairs of the `open` offers whose new links meet at a node that has no other.
    pub fn spans_to_new_nodes(&self, open: &[u32]) -> Vec<Vec<u32>> {
        let Some(traffic) = self.system.measure.traffic() else { return Vec::new() };
        let (model, mut meeting) = (&traffic.model, BTreeMap::<u32, Vec<u32>>::new());
        let is_new = |&node: &u32| {
            let mut arcs = model.leaving[node].iter().chain(&model.entering[node]);
            !arcs.any(|arc| traffic.can_work(arc.link))
        };
        for &offer in open {
            let links = self.components_of(offer).flat_map(|c| &model.links_of[c]);
            let ends = links.flat_map(|&link| model.links[link as usize].ends()).filter(is_new);
            ends.for_each(|node| meeting.entry(node).or_default().push(offer));
        }
        let pairs = meeting.values().flat_map(|offers| {
            offers
                .iter()
                .flat_map(|&a| offers.iter().filter(move |&&b| a < b).map(move |&b| vec![a, b]))
        });
        BTreeSet::from_iter(pairs).into_iter().take(MOST_BUNDLES).collect()
    }

    /// The work of preparing one system's routing, if it has traffic.
    pub fn set_up_work(&self) -> f64 {
        let size = |traffic: &Traffic| traffic.model.links.len() * traffic.destination_count();
        PREPARED_LINK * self.system.measure.traffic().map_or(0, size) as f64
    }
}

/// The same choice in the form that is looked up and compared.
pub fn sorted(choice: &[u32]) -> Vec<u32> {
    Vec::from_iter(BTreeSet::from_iter(choice.iter().copied()))
}
