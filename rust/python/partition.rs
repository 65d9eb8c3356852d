//! The partition tree, as Python sees it.

use std::sync::Arc;

use pyo3::prelude::*;

use super::reduced::PyReduced;
use super::sampler::PySampler;
use super::workers::{Pool, is_small};
use crate::methods::partition::Partition;

#[pyclass(name = "Partition", module = "perfrs._core")]
pub struct PyPartition(pub Partition);

#[pymethods]
impl PyPartition {
    /// Starts from `cells` if given, which must be for the same reduction.
    #[new]
    fn new(workers: Pool<'_>, reduced: &PyReduced, cells: Option<PyRef<Self>>) -> PyResult<Self> {
        let (system, cells) = (reduced.system.clone(), cells.as_ref().map(|cells| &cells.0));
        workers.run_unless(is_small(&reduced.system), |_| match cells {
            Some(cells) => Self(cells.repriced(system)),
            None => Self(Partition::new(system)),
        })
    }

    fn grow(&mut self, workers: Pool<'_>, work: f64, most_bytes: f64) -> PyResult<f64> {
        workers.run(|control| self.0.grow(work, most_bytes, control))
    }

    #[getter]
    fn bytes(&self) -> f64 {
        self.0.bytes()
    }

    fn sampler(&self, workers: Pool<'_>) -> PyResult<Option<PySampler>> {
        let cells = workers.run(|control| self.0.sampler(control))?;
        Ok(cells.map(|cells| PySampler { sampler: Arc::new(cells) }))
    }

    fn derivatives(&self, workers: Pool<'_>, values: Vec<f64>) -> PyResult<Option<Vec<f64>>> {
        workers.run(|control| self.0.derivatives(&values, control))
    }
}
