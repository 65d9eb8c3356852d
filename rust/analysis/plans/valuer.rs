//! Certain bounds on the value under given chances, from partitions and exact sweeps.

use std::sync::Arc;

use super::exact::ExactValues;
use super::offers::Offers;
use crate::control::Control;
use crate::costs::plans::{FIRST_BOUND_WORK, MODEL_PER_COMPONENT, SWEEP_PLANNING_WORK};
use crate::engine::Masses;
use crate::measures::System;
use crate::methods::frontier::Frontier;
use crate::methods::partition::Partition;
use crate::methods::sampling::Sampler;
use crate::model::{Chance, Model};

const MOST_BYTES: f64 = 2e8;
/// Values that differ by less than this share are equal but for rounding.
const ROUNDING: f64 = 1e-11;
/// The bounds on a best choice may take up this share of the tolerance.
pub const OWN_SHARE: f64 = 0.125;

/// Bounds on a value, measured from the lowest that any region has.
#[derive(Clone, Copy)]
pub struct Bounds {
    pub low: f64,
    pub high: f64,
    /// The difference that the tolerance allows at this value.
    pub slack: f64,
}

impl Bounds {
    pub fn are_tight(self) -> bool {
        self.high - self.low <= OWN_SHARE * self.slack
    }
}

/// The cells of the scenario itself, or of one service.
struct Part {
    share: f64,
    cells: Partition,
    /// If it asks only what is connected: the network, and its sweep once that has been planned.
    connectivity: Option<Arc<Model>>,
    sweep: Option<Option<Frontier>>,
    /// Its value with nothing down, and bounds on its value.
    intact: f64,
    bounds: (f64, f64),
    spent: f64,
    can_grow: bool,
}

pub struct Valuer<'a> {
    offers: &'a Offers,
    control: &'a Control,
    tolerance: f64,
    origin: f64,
    /// By region, measured from the origin.
    values: Vec<f64>,
    shared_sweeps: ExactValues,
    pub work_left: f64,
}

impl<'a> Valuer<'a> {
    /// `tolerance` is relative to the smaller of the value and its distance from the intact network's.
    pub fn new(offers: &'a Offers, tolerance: f64, work_left: f64, control: &'a Control) -> Self {
        let origin = offers.objective.values.iter().copied().fold(f64::INFINITY, f64::min);
        let values = offers.objective.values.iter().map(|value| value - origin).collect();
        let shared_sweeps = ExactValues::default();
        Self { offers, control, tolerance, origin, values, shared_sweeps, work_left }
    }

    /// Splits cells until the bounds are enough, `most_work` is done or the memory is full. They
    /// are for the best case of `taken` and `open`, and include `charge`. None if the work or the
    /// time runs out.
    pub fn bounds(
        &mut self,
        taken: &[u32],
        open: &[u32],
        charge: f64,
        most_work: f64,
        is_enough: impl Fn(Bounds) -> bool,
    ) -> Option<Bounds> {
        let chances = &self.offers.best_chances(taken, open);
        if let Some((value, intact)) = self.swept(chances) {
            return self.spend(0.0).map(|()| self.with_slack((value, value), intact, charge));
        }
        let mut parts = self.parts(chances, &[taken, open].concat())?;
        let bytes = MOST_BYTES / parts.len() as f64;
        parts.iter_mut().try_for_each(|part| self.refine(part, bytes))?;
        loop {
            let mean = |of: fn(&Part) -> f64| parts.iter().map(|p| p.share * of(p)).sum::<f64>();
            let ends = (mean(|part| part.bounds.0), mean(|part| part.bounds.1));
            let bounds = self.with_slack(ends, mean(|part| part.intact), charge);
            let is_spent = parts.iter().map(|part| part.spent).sum::<f64>() >= most_work;
            let gap = |part: &Part| part.share * (part.bounds.1 - part.bounds.0);
            let open = parts.iter_mut().filter(|part| part.can_grow);
            match open.max_by(|a, b| gap(a).total_cmp(&gap(b))) {
                Some(widest) if !(is_enough(bounds) || is_spent) => self.refine(widest, bytes)?,
                _ => return Some(bounds),
            }
        }
    }

    /// The services' mean value and that with nothing down, if one sweep gives them.
    fn swept(&mut self, chances: &[Chance]) -> Option<(f64, f64)> {
        self.offers.objective.services.first()?;
        let mut work = 0.0;
        let found = self.shared_sweeps.cut_off(self.offers, chances, &mut work, self.control);
        self.work_left -= work;
        let value = |cut_off: f64| self.values[0] * (1.0 - cut_off) + self.values[1] * cut_off;
        found.map(|(cut_off, certain)| (value(cut_off), value(certain)))
    }

    fn with_slack(&self, (low, high): (f64, f64), intact: f64, charge: f64) -> Bounds {
        let scale = (low + self.origin).abs().min((low - intact).abs());
        let slack = (self.tolerance * scale).max(ROUNDING * (low + charge));
        Bounds { low: low + charge, high: high + charge, slack }
    }

    fn parts(&mut self, chances: &[Chance], widened: &[u32]) -> Option<Vec<Part>> {
        let services = &self.offers.objective.services;
        self.spend(MODEL_PER_COMPONENT * (chances.len() * services.len().max(1)) as f64)?;
        self.spend(self.offers.set_up_work())?;
        let part = |system: System, share| {
            let system = system.reduced(&[], self.control).0;
            let intact = self.values[system.region_range(self.control)?.0];
            let connectivity = system.network().filter(|model| model.limits[0].is_infinite());
            let (cells, bounds) = (Partition::new(system), (0.0, 0.0));
            let (sweep, spent, can_grow) = (None, 0.0, true);
            Some(Part { share, cells, connectivity, sweep, intact, bounds, spent, can_grow })
        };
        let system = self.offers.widened_system(chances, widened);
        let Some(model) = system.network().filter(|_| !services.is_empty()) else {
            return Some(vec![part(system, 1.0)?]);
        };
        let alone = |ends: [u32; 2]| Model { terminals: ends.to_vec(), ..Model::clone(&model) };
        services.iter().map(|service| part(alone(service.ends).into(), service.share)).collect()
    }

    /// Doubles the work that has gone into a part.
    fn refine(&mut self, part: &mut Part, most_bytes: f64) -> Option<()> {
        let step = FIRST_BOUND_WORK.max(part.spent).min(self.work_left);
        let work = part.cells.grow(step, most_bytes, self.control);
        self.spend(work)?;
        (part.spent, part.can_grow) = (part.spent + work, work >= step);
        let mut masses = part.cells.sampler(self.control)?.masses();
        // The sweep takes over once the cells have cost as much as it would.
        if let Some(model) = part.connectivity.as_ref().filter(|_| part.spent > SWEEP_PLANNING_WORK)
        {
            if part.sweep.is_none() {
                self.spend(SWEEP_PLANNING_WORK)?;
            }
            let planned = part.sweep.get_or_insert_with(|| Frontier::new(model, self.control));
            if let Some(sweep) = planned.take_if(|sweep| sweep.predicted_work() <= part.spent) {
                self.spend(sweep.predicted_work())?;
                let solved =
                    sweep.solve(&[&model.chances], self.work_left, MOST_BYTES, self.control);
                if let Some(&[Chance { down, up }]) = solved.as_deref() {
                    masses = Masses::new(vec![up, down], vec![0.0; 2]);
                    part.can_grow = false;
                }
            }
        }
        let by_region = || masses.bounds(&(0..self.values.len()), &self.values, 0.0);
        part.bounds = masses.amount_bounds().unwrap_or_else(by_region);
        Some(())
    }

    pub fn spend(&mut self, work: f64) -> Option<()> {
        self.work_left -= work;
        (self.work_left > 0.0 && !self.control.stopped()).then_some(())
    }
}
