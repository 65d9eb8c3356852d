//! Rare events and their causes, as Python sees them.

use std::sync::Arc;

use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

use super::reduced::PyReduced;
use super::tally::PyObservations;
use super::workers::Pool;
use crate::engine::{KnownLast, Question};
use crate::measures::System;
use crate::methods::failed_states::{Choice, Kind};
use crate::methods::far_sides::FarSides;
use crate::methods::listed::Side;
use crate::methods::rare::{RareEvent, RareSampler, Way};
use crate::methods::weighted_states::FailedStates;

/// A `perfrs.methods.failed_states.StateChoice`.
impl FromPyObject<'_, '_> for Choice {
    type Error = PyErr;

    fn extract(fields: Borrowed<'_, '_, PyAny>) -> PyResult<Self> {
        let (kind, rtol, most_work, most_bytes): (String, _, _, _) = fields.extract()?;
        let kind = match &*kind {
            "any" => Kind::Any,
            "crude" => Kind::Crude,
            "partition" => Kind::Partition,
            "cutsets" => Kind::Cutsets,
            "splitting" => Kind::Splitting,
            _ => return Err(PyValueError::new_err("unknown kind of failed states")),
        };
        Ok(Self { kind, rtol, most_work, most_bytes })
    }
}

/// The event, and the system with all its thresholds.
#[pyclass(name = "RareEvent", module = "perfrs._core")]
pub struct PyRareEvent(RareEvent, System);

#[pymethods]
impl PyRareEvent {
    /// Being within the threshold numbered `threshold` if `within`, and otherwise being beyond it.
    /// With amounts, the number after the last stands for the intact network's amount.
    #[new]
    fn new(
        workers: Pool<'_>,
        reduced: &PyReduced,
        threshold: usize,
        within: bool,
        seed: u64,
    ) -> PyResult<Self> {
        let side = if within { Side::Within } else { Side::Beyond };
        let system = &reduced.system;
        workers.run(|control| {
            let intact = (threshold + 1 == system.region_count()).then(|| system.intact(control));
            let above = intact.and_then(|it| system.measure.at_amount(it.unwrap_or_default().1));
            let event = match above {
                Some(measure) => System { measure, ..system.clone() },
                None => system.at_threshold(threshold),
            };
            Self(RareEvent::new(event, side, seed), system.clone())
        })
    }

    /// `step` is the work, the relative tolerance, the most bytes, and whether it must split.
    fn improve(&mut self, workers: Pool<'_>, step: (f64, f64, f64, bool)) -> PyResult<()> {
        let (work, rtol, most_bytes, splitting) = step;
        let only = splitting.then_some(Way::Levels);
        workers.run(|control| self.0.improve(work, rtol, most_bytes, only, control))
    }

    #[getter]
    fn work(&self) -> f64 {
        self.0.work
    }

    #[getter]
    fn forecast(&self) -> f64 {
        self.0.forecast
    }

    #[getter]
    fn improvable(&self) -> bool {
        self.0.improvable
    }

    #[getter]
    fn bounds(&self) -> (f64, f64) {
        self.0.bounds
    }

    #[getter]
    fn sampler(&self) -> Option<PyRareSampler> {
        self.0.sampler.clone().map(|sampler| PyRareSampler(sampler, self.1.clone()))
    }
}

#[pyclass(frozen, name = "RareSampler", module = "perfrs._core")]
pub struct PyRareSampler(Arc<RareSampler>, System);

#[pymethods]
impl PyRareSampler {
    #[getter]
    fn way(&self) -> &'static str {
        self.0.way()
    }

    /// Whether it is a roulette whose pilot could have missed a find that outweighs the whole list.
    #[getter]
    fn is_blind(&self) -> bool {
        self.0.is_blind
    }

    /// About that of a replication.
    #[getter]
    fn work(&self) -> f64 {
        self.0.work
    }

    /// Whether it rests on an assumption that the run has not borne out.
    #[getter]
    fn is_doubted(&self) -> bool {
        self.0.is_doubted
    }

    /// `samplers` are by threshold, and `plan` is the `reference` and any `bands` of [`FarSides`].
    /// The rest is as for a `Sampler`, but a known last region is sampled as the one before it.
    #[staticmethod]
    fn observe(
        workers: Pool<'_>,
        span: (u64, u64, u64),
        question: Question,
        last: Option<f64>,
        samplers: Vec<(usize, PyRef<Self>)>,
        plan: (usize, Option<Vec<(f64, f64)>>),
        gains: bool,
    ) -> PyResult<Option<PyObservations>> {
        let system = samplers[0].1.1.clone();
        let (chances, reference) = (system.chances.clone(), plan.0);
        let bands = plan.1.map(|bands| (system, bands));
        let samplers =
            samplers.iter().map(|(threshold, each)| (*threshold, each.0.clone() as _)).collect();
        let last =
            last.map(|probability| KnownLast { probability, stand_in: question.values.len() - 2 });
        let (sides, (seed, start, stop)) =
            (FarSides { samplers, chances, reference, last, bands }, span);
        workers
            .run(|end| PyObservations::of(sides.observe(&question, seed, start..stop, gains, end)))
    }
}
