//! The search for a plan and its proof, as Python sees them.

use std::sync::Arc;

use pyo3::prelude::*;

use super::mean::{PlainServices, checked};
use super::system::PySystem;
use super::workers::Pool;
use crate::analysis::plans::{Objective, Offer, Offers, PlanSearch, prove};
use crate::kernel::routing::Widening;
use crate::methods::failed_states::Choice;
use crate::model::Chance;

/// A cost, and for each changed component its number, both its probabilities and any partner.
/// Then the links that it widens.
type PlainOffer = (f64, Vec<(u32, f64, f64, Option<u32>)>, Vec<Widening>);

#[pyclass(module = "perfrs._core")]
pub struct Planner {
    offers: Arc<Offers>,
    search: PlanSearch,
}

#[pymethods]
impl Planner {
    /// `objective` holds the fields of [`Objective`].
    #[new]
    fn new(
        workers: Pool<'_>,
        system: &PySystem,
        objective: (Vec<f64>, PlainServices, f64),
        offers: Vec<PlainOffer>,
        source: Choice,
        seed: u64,
    ) -> PyResult<Self> {
        let (values, services, value_per_cost) = objective;
        let objective = Objective { values, services: checked(system, services)?, value_per_cost };
        let change = |(component, down, up, partner)| (component, Chance { down, up }, partner);
        let offers = (offers.into_iter()).map(|(cost, changes, widenings)| Offer {
            cost,
            widenings,
            changes: changes.into_iter().map(change).collect(),
        });
        workers.run(|control| {
            let offers: Vec<_> = offers.collect();
            let offers = Arc::new(Offers::new(system.0.clone(), objective, &offers));
            Self { search: PlanSearch::new(offers.clone(), source, seed, control), offers }
        })
    }

    #[getter]
    fn best(&self) -> Vec<u32> {
        self.search.best().to_vec()
    }

    #[getter]
    fn work(&self) -> f64 {
        self.search.work()
    }

    #[getter]
    fn is_doubted(&self) -> bool {
        self.search.is_doubted()
    }

    fn start(&mut self, workers: Pool<'_>, budget: f64, richer: Vec<u32>) -> PyResult<()> {
        workers.run(|control| self.search.start(budget, &richer, control))
    }

    fn improve(&mut self, workers: Pool<'_>, work: f64) -> PyResult<bool> {
        workers.run(|control| self.search.improve(work, control))
    }

    fn trim(&mut self, workers: Pool<'_>) -> PyResult<()> {
        workers.run(|control| self.search.trim(control))
    }

    fn shortlist(&mut self, workers: Pool<'_>, count: usize) -> PyResult<Vec<u32>> {
        workers.run(|control| self.search.shortlist(count, control))
    }

    /// For each offer that is `asked` about, its gain at the margin of `choice`, and the error.
    fn appraise(
        &mut self,
        workers: Pool<'_>,
        choice: Vec<u32>,
        asked: Vec<u32>,
        exact_work: f64,
    ) -> PyResult<Vec<(f64, f64)>> {
        workers.run(|control| self.search.appraise(&choice, &asked, exact_work, control))
    }

    fn loss(&mut self, workers: Pool<'_>, choice: Vec<u32>) -> PyResult<f64> {
        workers.run(|control| self.search.loss(&choice, control))
    }

    /// The best choice met, whether all others were ruled out, and the work done.
    fn prove(
        &self,
        workers: Pool<'_>,
        budget: f64,
        best: Vec<u32>,
        tolerance: f64,
        work: f64,
    ) -> PyResult<(Vec<u32>, bool, f64)> {
        workers.run(|control| prove(&self.offers, budget, best, tolerance, work, control))
    }
}
