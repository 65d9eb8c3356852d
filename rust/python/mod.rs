//! The extension module `perfrs._core`. Its files convert, detach and map errors, and no more.

mod conditional;
mod frontier;
mod hops;
mod mean;
mod partition;
mod plans;
mod rare;
mod reduced;
mod routes;
mod sampler;
mod search;
mod services;
mod system;
mod tables;
mod tally;
mod time;
mod traffic;
mod workers;

use pyo3::prelude::*;

pyo3::import_exception!(perfrs.errors, PerfrsError);

#[pymodule]
mod _core {
    use crate::engine;
    #[pymodule_export]
    use crate::python::{
        conditional::PyFormula, frontier::PyFrontier, hops::PyExactPlan, mean::PyMean,
        partition::PyPartition, plans::Planner, rare::PyRareEvent, rare::PyRareSampler,
        reduced::PyReduced, routes::best_routes, routes::circuit_regions, sampler::PySampler,
        search::Halted, search::PySearch, services::PyPairwise, services::solve_services,
        system::PySystem, tables::Cells, tables::reached_from, tally::PyObservations,
        tally::PyTally, tally::interval, tally::sample_until_precise, time::PySpells,
        traffic::PyLoads, traffic::intact_traffic, traffic::shares_lost, workers::Workers,
    };
    use pyo3::prelude::*;

    #[pymodule_init]
    fn init(module: &Bound<'_, PyModule>) -> PyResult<()> {
        module.add("__version__", env!("CARGO_PKG_VERSION"))?;
        module.add("SAMPLE_MARGIN", engine::SAMPLE_MARGIN)?;
        module.add("MOST_GROWTH", engine::GROWTH.1)?;
        // The stub need not list the names a second time.
        module.delattr("__all__")
    }
}
