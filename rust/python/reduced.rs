//! A system after its reductions: what most methods start from.

use std::sync::Arc;

use pyo3::prelude::*;

use super::sampler::PySampler;
use super::system::{PySystem, chances};
use super::workers::{Pool, is_small};
use crate::analysis::causes;
use crate::measures::System;
use crate::methods::partition::OpenCells;
use crate::model::Reduced;

#[pyclass(frozen, name = "Reduced", module = "perfrs._core")]
pub struct PyReduced {
    pub system: System,
    /// None if the measure offers no reductions.
    reduced: Option<Arc<Reduced>>,
    #[pyo3(get)]
    region_range: Option<(usize, usize)>,
}

#[pymethods]
impl PyReduced {
    /// Without `merge`, every component keeps its number.
    #[new]
    fn new(workers: Pool<'_>, system: &PySystem, merge: bool) -> PyResult<Self> {
        workers.run_unless(is_small(&system.0), |control| {
            let keep = if merge { 0..0 } else { 0..system.0.chances.len() as u32 };
            let (system, reduced) = system.0.reduced(&keep.collect::<Vec<_>>(), control);
            let region_range = system.region_range(control);
            Self { system, reduced: reduced.map(Arc::new), region_range }
        })
    }

    /// The same reduction under the probabilities of `arrays`.
    fn repriced(&self, arrays: &Bound<'_, PyAny>) -> PyResult<Self> {
        let (given, reduced) = (chances(arrays)?, self.reduced.clone());
        let merged = reduced.as_ref().map(|reduced| reduced.chances_for(&given));
        Ok(Self { system: self.system.repriced(&merged.unwrap_or(given)), reduced, ..*self })
    }

    #[getter]
    fn is_monotone(&self) -> bool {
        self.system.measure.is_monotone()
    }

    /// With nothing down. It is 0 if the measure has no amounts, or if time runs out.
    fn intact_amount(&self, workers: Pool<'_>) -> PyResult<f64> {
        workers.run(|control| self.system.intact(control).unwrap_or_default().1)
    }

    fn crude_sampler(&self) -> PySampler {
        PySampler { sampler: Arc::new(OpenCells::crude(self.system.clone())) }
    }

    #[getter]
    fn component_count(&self) -> usize {
        self.system.chances.len()
    }

    /// The likeliest causes of `region`, and the probability down to which they are all there.
    fn causes(
        &self,
        workers: Pool<'_>,
        region: usize,
        count: usize,
        most_work: f64,
    ) -> PyResult<(Vec<Vec<u32>>, f64)> {
        workers.run(|control| causes::likeliest(&self.system, region, count, most_work, control))
    }

    fn chances(&self) -> (Vec<f64>, Vec<f64>) {
        self.system.chances.iter().map(|chance| (chance.down, chance.up)).unzip()
    }

    fn origins(&self, arrays: &Bound<'_, PyAny>) -> PyResult<Vec<Option<(u32, f64)>>> {
        Ok(match &self.reduced {
            Some(reduced) => reduced.origins(&chances(arrays)?),
            None => (0..self.component_count() as u32).map(|own| Some((own, 1.0))).collect(),
        })
    }
}
