//! Any sampler, as Python sees it.

use std::sync::Arc;

use pyo3::prelude::*;

use super::system::PySystem;
use super::tally::{PlainMasses, PyObservations};
use super::workers::Pool;
use crate::engine::{KnownLast, Masses, Observations, Question};
use crate::methods::partition::OpenCells;
use crate::methods::sampling::{self, Sampler};

#[pyclass(frozen, name = "Sampler", module = "perfrs._core")]
pub struct PySampler {
    pub sampler: Arc<dyn Sampler>,
}

#[pymethods]
impl PySampler {
    #[staticmethod]
    fn crude(workers: Pool<'_>, system: &PySystem) -> PyResult<Self> {
        let crude = workers.run(|_| OpenCells::crude(system.0.clone()))?;
        Ok(Self { sampler: Arc::new(crude) })
    }

    #[getter]
    fn block_size(&self) -> u64 {
        sampling::block_size(self.sampler.system())
    }

    fn region_range(&self, workers: Pool<'_>) -> PyResult<Option<(usize, usize)>> {
        workers.run(|control| self.sampler.system().region_range(control))
    }

    fn masses(&self) -> PlainMasses {
        let Masses { settled, open, amounts } = self.sampler.masses();
        (settled, open, amounts.map(|sums| (sums.settled, sums.open)))
    }

    /// `span` is the seed, and the first sample and the one after the last. `last` is the last
    /// region's probability, if it is known. With `weights` by region, the gains are observed too.
    fn observe(
        &self,
        workers: Pool<'_>,
        span: (u64, u64, u64),
        question: Question,
        last: Option<f64>,
        weights: Option<Vec<f64>>,
    ) -> PyResult<Option<PyObservations>> {
        let (sampler, (seed, start, stop)) = (&*self.sampler, span);
        let last =
            last.map(|probability| KnownLast { probability, stand_in: question.possible.start });
        workers.run(|control| {
            let counts = sampling::count(sampler, seed, start..stop, weights.is_some(), control);
            let masses = sampler.masses();
            let mut seen = Observations::of_counts(&question, &masses, last, &counts.regions);
            if let [mean, gains @ ..] = &counts.amount_columns(sampler.system(), &masses)[..] {
                seen.columns[0] = *mean;
                seen.columns.extend(gains);
            } else if let Some(weights) = weights {
                let worths: Vec<f64> = weights.iter().map(|weight| weight * seen.open).collect();
                seen.columns.extend(counts.gains(sampler.system(), &worths));
            }
            PyObservations::of(Observations { work: counts.work, ..seen })
        })
    }
}
