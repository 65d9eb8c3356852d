//! Fixed routes: their measure, their exact answers, and the search for the best.

use pyo3::prelude::*;

use super::system::{PySystem, column, model_of};
use super::workers::Pool;
use crate::analysis::protection;
use crate::kernel::routing::Circuit;
use crate::measures::System;
use crate::measures::routes::{regions_of, star_of};
use crate::model::Model;

/// The fields of a `perfrs._model.measures.Circuit`.
type PlainCircuit = (u32, u32, f64, Vec<(u32, Vec<u32>)>);

/// Those of the measure of `arrays`. A site's routes begin with the root's link to their gateway.
pub fn circuits_of(arrays: &Bound<'_, PyAny>, model: &Model) -> PyResult<Vec<Circuit>> {
    let nodes: u32 = arrays.getattr("node_count")?.extract()?;
    let first_root_link = column::<u32>(arrays, "tails")?.len();
    let entry = |gateway: u32| {
        let place = model.links[first_root_link..].iter().position(|link| link.head == gateway);
        place.map(|at| 2 * (first_root_link + at) as u32)
    };
    let circuits: Vec<PlainCircuit> = arrays.getattr("measure")?.getattr("circuits")?.extract()?;
    let circuits = circuits.into_iter().map(|(start, _, volume, routes)| {
        let whole = |(first, arcs)| entry(first).filter(|_| start >= nodes).into_iter().chain(arcs);
        Circuit { volume, routes: routes.into_iter().map(whole).collect() }
    });
    Ok(circuits.collect())
}

/// From `Arrays` whose measure is a `perfrs._model.measures.FixedRoutes`.
pub fn system_of(arrays: &Bound<'_, PyAny>) -> PyResult<System> {
    let model = model_of(arrays, arrays.getattr("thresholds")?.extract()?)?;
    let by_link =
        circuits_of(arrays, &model)?.into_iter().map(|each| each.routes.map(|arc| arc / 2));
    Ok(star_of(&model, &by_link.collect::<Vec<_>>()).into())
}

/// By circuit, the exact probability of each region, if that is quickly had.
#[pyfunction]
pub fn circuit_regions(workers: Pool<'_>, system: &PySystem) -> PyResult<Vec<Option<Vec<f64>>>> {
    let star = system.network()?;
    workers.run(|control| {
        let leaves = star.terminals[1..].iter();
        leaves.map(|&leaf| (!control.stopped()).then(|| regions_of(star, leaf)).flatten()).collect()
    })
}

/// The fields of a [`protection::Protection`].
type PlainProtection = (Vec<Vec<u32>>, f64, bool);

#[pyfunction]
pub fn best_routes(
    workers: Pool<'_>,
    system: &PySystem,
    count: usize,
    tolerance: f64,
    work: (f64, f64),
) -> PyResult<Option<PlainProtection>> {
    let model = system.network()?;
    let found = workers.run(|stop| protection::best_routes(model, count, tolerance, work, stop))?;
    Ok(found.map(|found| (found.routes, found.bound, found.is_optimal)))
}
