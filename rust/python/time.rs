//! Outages and breaches.

use pyo3::prelude::*;

use super::system::PySystem;
use super::tally::PyObservations;
use super::workers::Pool;
use crate::analysis::time::{ANCHORS, Dynamics, Periods, Rates};
use crate::engine::Observations;
use crate::methods::failed_states::{Choice, Source};

const HOURS_PER_YEAR: f64 = 8760.0;

enum Prepared {
    /// Time ran out.
    Nothing,
    /// The network is always beyond its limit, or never.
    Certain(bool),
    /// The period is too long to simulate, and this is the longest that is not.
    TooLong(f64),
    Rates(Box<Rates>),
    Periods(Box<Periods>),
}

/// The spells of a system with one threshold, ready to be sampled, and its number of components.
#[pyclass(frozen, name = "Spells", module = "perfrs._core")]
pub struct PySpells(Prepared, usize);

#[pymethods]
impl PySpells {
    #[classattr]
    const ANCHORS: usize = ANCHORS;

    /// `period` is (hours, ascending allowances), or None if only the rates are wanted.
    #[new]
    fn new(
        workers: Pool<'_>,
        system: &PySystem,
        repair_hours: Vec<f64>,
        choice: Choice,
        seed: u64,
        period: Option<(f64, Vec<f64>)>,
    ) -> PyResult<Self> {
        let prepared = workers.run(|control| {
            let dynamics = Dynamics::new(&system.0, &repair_hours, control);
            let (within, beyond) = dynamics.possible(control)?;
            if within != beyond {
                return Some(Prepared::Certain(beyond));
            }
            let rates = Rates::new(dynamics, choice, seed, control)?;
            // Without monotony, only a whole partition shows that no state is beyond the limit.
            if rates.source.probability == 0.0 && !system.0.measure.is_monotone() {
                return Some(Prepared::Certain(false));
            }
            let longest = Periods::longest(&rates);
            Some(match period {
                None => Prepared::Rates(Box::new(rates)),
                Some((hours, _)) if hours > longest => Prepared::TooLong(longest),
                Some((hours, allowances)) => {
                    let periods = Periods::new(rates, hours, &allowances, choice, seed, control)?;
                    Prepared::Periods(Box::new(periods))
                }
            })
        })?;
        Ok(Self(prepared.unwrap_or(Prepared::Nothing), repair_hours.len()))
    }

    /// The probability and each component's spells a year, if every state takes no more than `work`.
    #[staticmethod]
    fn from_every_state(
        workers: Pool<'_>,
        system: &PySystem,
        repair_hours: Vec<f64>,
        work: f64,
    ) -> PyResult<Option<(f64, Vec<f64>)>> {
        workers.run(|control| {
            let dynamics = Dynamics::new(&system.0, &repair_hours, control);
            let (probability, rates) = dynamics.exact_rates(repair_hours.len(), work, control)?;
            Some((probability, rates.iter().map(|rate| rate * HOURS_PER_YEAR).collect()))
        })
    }

    #[getter]
    fn certainly_beyond(&self) -> Option<bool> {
        if let Prepared::Certain(beyond) = self.0 { Some(beyond) } else { None }
    }

    #[getter]
    fn too_long_after(&self) -> Option<f64> {
        if let Prepared::TooLong(hours) = self.0 { Some(hours) } else { None }
    }

    /// The pilot's mean length of a spell, and the work that sampling seems to need. None if there
    /// is nothing to sample.
    #[getter]
    fn pilot(&self) -> Option<(f64, f64)> {
        let rates = match &self.0 {
            Prepared::Rates(rates) => rates,
            Prepared::Periods(periods) => &periods.rates,
            _ => return None,
        };
        Some((rates.mean_hours, rates.source.needs))
    }

    /// Whether some source of states may be missing a kind of them.
    #[getter]
    fn is_doubted(&self) -> bool {
        let (rates, long_spells) = match &self.0 {
            Prepared::Rates(rates) => (&**rates, &[][..]),
            Prepared::Periods(periods) => (&periods.rates, &periods.long_spells[..]),
            _ => return false,
        };
        let mut sources = long_spells.iter().map(|long| &long.source).chain([&rates.source]);
        sources.any(|source| source.states.is_doubted())
    }

    /// Roughly, the downtime of a period that has any.
    #[getter]
    fn typical_downtime(&self) -> f64 {
        let Prepared::Periods(periods) = &self.0 else { return 0.0 };
        (1.0 + periods.other_spells) * periods.rates.mean_hours
    }

    /// Per source of long spells: its allowance, its usual spell, and its unseen weight as a share.
    #[getter]
    fn long_spells(&self) -> Vec<(f64, f64, f64)> {
        let Prepared::Periods(periods) = &self.0 else { return Vec::new() };
        let unseen_share = |source: &Source| source.unseen_weight / source.probability;
        let all = periods.long_spells.iter();
        all.map(|long| (long.allowance, long.usual_hours, unseen_share(&long.source))).collect()
    }

    /// The `span` of samples is as for a `Sampler`. Only periods take `allowances` and `credits`.
    fn observe(
        &self,
        workers: Pool<'_>,
        span: (u64, u64, u64),
        allowances: Vec<f64>,
        credits: Vec<f64>,
    ) -> PyResult<Option<PyObservations>> {
        let (seed, numbers) = (span.0, span.1 / ANCHORS as u64..span.2.div_ceil(ANCHORS as u64));
        let seen = workers.run(|stop| match &self.0 {
            Prepared::Rates(rates) => rates.observe(self.1, HOURS_PER_YEAR, seed, numbers, stop),
            Prepared::Periods(all) => all.observe(&allowances, &credits, seed, numbers, stop),
            _ => Observations::default(),
        });
        seen.map(PyObservations::of)
    }
}
