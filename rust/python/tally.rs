//! Observations, tallies, intervals and the loop that samples until precise.

use numpy::{IntoPyArray, PyArray1};
use pyo3::prelude::*;
use pyo3::sync::PyOnceLock;
use pyo3::types::PyType;

use crate::engine::{
    self, Amounts, BoundedColumn, Certain, Column, Estimate, Masses, Observations, Proof, Question,
    Skewed, Tally,
};

/// A `perfrs._engine.question.Question`.
impl FromPyObject<'_, '_> for Question {
    type Error = PyErr;

    fn extract(given: Borrowed<'_, '_, PyAny>) -> PyResult<Self> {
        let (values, range, every_threshold): (_, Bound<'_, PyAny>, _) = given.extract()?;
        let possible = range.getattr("start")?.extract()?..range.getattr("stop")?.extract()?;
        Ok(Self { values, possible, every_threshold })
    }
}

/// The fields of a `perfrs._engine.question.Masses`.
pub type PlainMasses = (Vec<f64>, Vec<f64>, Option<(f64, f64)>);

fn masses_of((settled, open, amounts): PlainMasses) -> Masses {
    Masses { settled, open, amounts: amounts.map(|(settled, open)| Amounts { settled, open }) }
}

/// As the classes of `perfrs._model.estimate`, in which results are stored.
fn to_python(py: Python<'_>, estimate: Estimate) -> PyResult<Bound<'_, PyAny>> {
    static CLASSES: [PyOnceLock<Py<PyType>>; 2] = [PyOnceLock::new(), PyOnceLock::new()];
    let class = |index: usize, name| CLASSES[index].import(py, "perfrs._model.estimate", name);
    let skewed = |end: Skewed| class(0, "Skewed")?.call1((end.mean, end.deviation, end.skewness));
    let Estimate { origin, offset, least, most, ends, replicated } = estimate;
    let ((below, above), (degrees, spread)) = (ends.unzip(), replicated.unzip());
    let (below, above) = (below.map(skewed).transpose()?, above.map(skewed).transpose()?);
    class(1, "Estimate")?.call1((origin, offset, least, most, below, above, degrees, spread))
}

/// The ends of a `perfrs._model.estimate.Estimate`, with or without its certain bounds.
#[pyfunction]
pub fn interval(estimate: &Bound<'_, PyAny>, score: f64, bounded: bool) -> PyResult<(f64, f64)> {
    let number = |name| estimate.getattr(name)?.extract::<Option<f64>>();
    let end = |name| {
        let parts: Option<(f64, f64, f64)> = estimate.getattr(name)?.extract()?;
        PyResult::Ok(parts.map(|(mean, deviation, skewness)| Skewed { mean, deviation, skewness }))
    };
    let [offset, least, most] =
        [number("offset")?, number("least")?, number("most")?].map(Option::unwrap_or_default);
    let (ends, replicated) = (end("below")?.zip(end("above")?), number("degrees")?.zip(Some(0.0)));
    let estimate = Estimate { origin: 0.0, offset, least, most, ends, replicated };
    Ok(if bounded { estimate.offsets(score) } else { estimate.sampled_offsets(score) })
}

#[pyfunction]
pub fn sample_until_precise(
    first: f64,
    rtol: f64,
    most: f64,
    draw_up_to: &Bound<'_, PyAny>,
) -> PyResult<()> {
    let mut outcome = Ok(());
    engine::sample_until_precise(first, rtol, most, |wanted| {
        let tally = draw_up_to.call1((wanted,)).map_err(|error| outcome = Err(error)).ok()?;
        Some(tally.cast::<PyTally>().ok()?.get().0.clone())
    });
    outcome
}

#[pyclass(frozen, name = "Observations", module = "perfrs._core")]
pub struct PyObservations(pub Observations);

impl PyObservations {
    /// None if time ran out before the first.
    pub fn of(seen: Observations) -> Option<Self> {
        (seen.count > 0).then_some(Self(seen))
    }
}

/// The fields of `Observations` in order, with the columns as bytes.
type Fields = (u64, u64, u64, bool, Vec<f64>, f64, Vec<u8>);

#[pymethods]
impl PyObservations {
    /// For pickle.
    #[new]
    fn new(fields: Fields) -> Self {
        let (count, samples, work, are_replications, given, open, bytes) = fields;
        let columns = bytemuck::pod_collect_to_vec(&bytes);
        Self(Observations { count, samples, work, are_replications, given, open, columns })
    }

    /// Samples of what `masses` leave open, by default everything, counted by region.
    #[staticmethod]
    #[pyo3(signature = (question, counts, masses=None))]
    fn of_counts(question: Question, counts: Vec<u64>, masses: Option<PlainMasses>) -> Self {
        let masses = masses.map_or_else(|| Masses::unknown(counts.len()), masses_of);
        Self(Observations::of_counts(&question, &masses, None, &counts))
    }

    fn __getnewargs__(&self) -> (Fields,) {
        let Observations { count, samples, work, are_replications, open, .. } = self.0;
        let bytes = bytemuck::cast_slice(&self.0.columns).to_vec();
        ((count, samples, work, are_replications, self.0.given.clone(), open, bytes),)
    }

    fn __add__(&self, other: &Self) -> Self {
        Self(self.0.merged(&other.0))
    }

    #[getter]
    fn samples(&self) -> u64 {
        self.0.samples
    }

    #[getter]
    fn work(&self) -> u64 {
        self.0.work
    }

    /// Per column: its mean, that mean's error, the error of its ratio to the first, the most that
    /// one state has added to a replication, and the most that one more could.
    fn figures<'py>(&self, py: Python<'py>) -> [Bound<'py, PyArray1<f64>>; 5] {
        let seen = &self.0;
        let of = |c: &Column| {
            [c.mean, seen.error_of_mean(c), seen.error_of_ratio(c), c.state_weight, c.rise]
        };
        let rows: Vec<_> = seen.columns.iter().map(of).collect();
        std::array::from_fn(|i| rows.iter().map(|row| row[i]).collect::<Vec<_>>().into_pyarray(py))
    }
}

#[pyclass(frozen, name = "Tally", module = "perfrs._core")]
pub struct PyTally(pub Tally);

#[pymethods]
impl PyTally {
    /// Each proof is a threshold, whether it is about being within it, and the two bounds.
    #[new]
    #[pyo3(signature = (question, masses, seen=None, proofs=vec![], last=None, is_strict=false))]
    fn new(
        question: Question,
        masses: PlainMasses,
        seen: Option<&PyObservations>,
        proofs: Vec<(usize, bool, f64, f64)>,
        last: Option<f64>,
        is_strict: bool,
    ) -> Self {
        let proof =
            |(threshold, within, low, high)| Proof { threshold, within, bounds: (low, high) };
        let proofs = proofs.into_iter().map(proof).collect();
        let certain = Certain { masses: masses_of(masses), proofs, last, is_strict };
        Self(Tally::of_regions(&question, &certain, seen.map(|seen| &seen.0)))
    }

    #[staticmethod]
    fn of_columns(seen: &PyObservations, columns: Vec<BoundedColumn>, goals: usize) -> Self {
        Self(Tally::of_columns(&seen.0, &columns, goals))
    }

    #[getter]
    fn exact(&self) -> bool {
        self.0.is_exact
    }

    #[getter]
    fn samples(&self) -> u64 {
        self.0.samples
    }

    #[getter]
    fn reference(&self) -> usize {
        self.0.reference
    }

    #[getter]
    fn goals(&self) -> Vec<(usize, f64)> {
        self.0.goals.clone()
    }

    fn estimate<'py>(&self, py: Python<'py>, quantity: usize) -> PyResult<Bound<'py, PyAny>> {
        to_python(py, self.0.estimates[quantity])
    }

    fn relative_error(&self) -> f64 {
        self.0.relative_error()
    }

    fn meets(&self, rtol: f64, most_samples: f64) -> bool {
        self.0.meets(rtol, most_samples)
    }

    fn samples_for(&self, rtol: f64) -> f64 {
        self.0.samples_for(rtol)
    }
}
