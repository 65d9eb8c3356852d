//! The extension module `perfrs._core`. Its files convert, detach and map errors, and no more.

mod conditional;
mod crew;
mod frontier;
mod model;
mod partition;
mod reduced;
mod sampler;
mod search;
mod splitting;

use pyo3::prelude::*;

pyo3::import_exception!(perfrs.errors, PerfrsError);

#[pymodule]
fn _core(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add("__version__", env!("CARGO_PKG_VERSION"))?;
    module.add_class::<crew::Crew>()?;
    module.add_class::<model::PyModel>()?;
    module.add_class::<sampler::PySampler>()?;
    module.add_class::<conditional::PyFormula>()?;
    module.add_class::<search::PySearch>()?;
    module.add("Halted", module.py().get_type::<search::Halted>())?;
    module.add_class::<reduced::PyReduced>()?;
    module.add_class::<partition::PyPartition>()?;
    module.add_class::<splitting::PySplitting>()?;
    module.add_class::<frontier::PySweep>()?;
    Ok(())
}
