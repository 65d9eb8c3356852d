//! Traffic: its measure, and the loads on its links.

use std::sync::Arc;

use numpy::{IntoPyArray, PyArray1, PyReadonlyArray1};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

use super::partition::PyPartition;
use super::routes::circuits_of;
use super::sampler::PySampler;
use super::system::{PySystem, column, model_of};
use super::workers::Pool;
use crate::analysis::loads::{Loads, Survey, Worst};
use crate::kernel::routing::{Demand, EXACTLY, Ecmp, Routing, Rule, Traffic};
use crate::measures::System;
use crate::measures::traffic::ShareLost;

/// From `Arrays` whose measure is a `perfrs._model.measures.ShareLost`.
pub fn system_of(arrays: &Bound<'_, PyAny>) -> PyResult<System> {
    let (model, measure) = (model_of(arrays, Vec::new())?, arrays.getattr("measure")?);
    let nodes: u32 = arrays.getattr("node_count")?.extract()?;
    let mut capacities: Vec<f64> = column(&measure, "capacities")?;
    capacities.resize(model.links.len(), f64::INFINITY);
    // A site's demand starts from a number that no node has.
    let ends = column::<u32>(&measure, "starts")?.into_iter().zip(column(&measure, "ends")?);
    let demands = ends.zip(column(&measure, "volumes")?);
    let demands = demands.map(|((from, to), volume)| Demand { from: from.min(nodes), to, volume });
    let is_best = measure.getattr("routing")?.eq("best")?;
    let traffic = Traffic {
        capacities,
        demands: demands.collect(),
        circuits: circuits_of(arrays, &model)?.into(),
        root: (model.node_count > nodes as usize).then_some(nodes),
        rule: if is_best { Rule::Best } else { Rule::Shortest },
        model: Arc::new(model),
    };
    let thresholds: Vec<f64> = arrays.getattr("thresholds")?.extract()?;
    Ok(ShareLost::system(traffic, &thresholds, measure.getattr("has_amounts")?.extract()?))
}

fn traffic_of(system: &PySystem) -> PyResult<&Traffic> {
    system.0.measure.traffic().ok_or_else(|| PyValueError::new_err("the measure has no traffic"))
}

type Floats<'py> = Bound<'py, PyArray1<f64>>;

/// The fields of a `perfrs.analysis.traffic.survey.Survey`.
type PlainSurvey<'py> =
    (f64, Floats<'py>, Bound<'py, PyArray1<u32>>, Floats<'py>, Floats<'py>, u64);

fn plain(py: Python<'_>, survey: Survey) -> PlainSurvey<'_> {
    let Survey { weight, overloaded, levels, work } = survey;
    let arcs: Vec<u32> = levels.keys().map(|&(arc, _)| arc).collect();
    let (loads, weights): (Vec<_>, Vec<_>) = levels.into_values().unzip();
    let [overloaded, loads, weights] = [overloaded, loads, weights].map(|x| x.into_pyarray(py));
    (weight, overloaded, arcs.into_pyarray(py), loads, weights, work)
}

/// By arc, its load under shortest-path routing with nothing down; and the share that is lost then.
#[pyfunction]
pub fn intact_traffic(workers: Pool<'_>, system: &PySystem) -> PyResult<Option<(Vec<f64>, f64)>> {
    let traffic = traffic_of(system)?;
    workers.run(|control| {
        let ecmp = (traffic.rule == Rule::Shortest).then(|| Ecmp::new(traffic, control)).flatten();
        let normal = ecmp.as_ref().map(|ecmp| ecmp.normal.clone()).unwrap_or_default();
        let routing = ecmp.map(|e| Arc::new(e) as _).or_else(|| traffic.brief_routing(control))?;
        Some((normal, routing.router().route(&[], &[], EXACTLY)))
    })
}

/// The share lost with each of some sets of components down, on one thread.
#[pyfunction]
pub fn shares_lost(
    workers: Pool<'_>,
    system: &PySystem,
    states: Vec<Vec<u32>>,
) -> PyResult<Vec<f64>> {
    let traffic = traffic_of(system)?;
    workers.run(|control| {
        let Some(mut router) = traffic.routing(control).map(Routing::router) else { return vec![] };
        let states = states.iter().take_while(|_| !control.stopped());
        states.map(|down| router.route(down, &[], EXACTLY)).collect()
    })
}

#[pyclass(frozen, name = "Loads", module = "perfrs._core")]
pub struct PyLoads(Loads);

#[pymethods]
impl PyLoads {
    /// None if time runs out.
    #[staticmethod]
    fn prepare(workers: Pool<'_>, system: &PySystem) -> PyResult<Option<Self>> {
        let traffic = traffic_of(system)?;
        workers.run(|control| Loads::new(traffic, control).map(Self))
    }

    #[getter]
    fn normal<'py>(&self, py: Python<'py>) -> Floats<'py> {
        PyArray1::from_slice(py, self.0.normal())
    }

    fn worst(&self, workers: Pool<'_>, components: Vec<u32>) -> PyResult<Option<Vec<Worst>>> {
        workers.run(|control| self.0.worst(&components, control))
    }

    /// Also returns how many cells there are. None if time runs out.
    fn listed<'py>(
        &self,
        workers: Pool<'py>,
        cells: PyRef<PyPartition>,
        first: usize,
        floors: PyReadonlyArray1<f64>,
    ) -> PyResult<Option<(usize, PlainSurvey<'py>)>> {
        let (cells, floors) = (&cells.0, floors.as_array().to_vec());
        let found = workers.run(|control| {
            let cells = cells.settled(control)?;
            Some((cells.masses.len(), self.0.listed(&cells, first, &floors, control)?))
        })?;
        Ok(found.map(|(count, survey)| (count, plain(workers.py(), survey))))
    }

    /// The `span` of samples is as for a `Sampler`.
    fn sampled<'py>(
        &self,
        workers: Pool<'py>,
        sampler: &PySampler,
        span: (u64, u64, u64),
        floors: PyReadonlyArray1<f64>,
    ) -> PyResult<PlainSurvey<'py>> {
        let (samples, floors) = ((span.0, span.1..span.2), floors.as_array().to_vec());
        let survey =
            workers.run(|stop| self.0.sampled(&*sampler.sampler, samples, &floors, stop))?;
        Ok(plain(workers.py(), survey))
    }
}
