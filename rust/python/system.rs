//! From `perfrs._model.arrays.Arrays` to a `System`, with one constructor for each measure.

use std::sync::Arc;

use numpy::ndarray::Array2;
use numpy::{Element, IntoPyArray, PyReadonlyArray1};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

use crate::control::Control;
use crate::graph::rounding::rounding_errors;
use crate::kernel::{Lanes, Scratch};
use crate::measures::{Measure, System};
use crate::model::{Chance, Link, Lists, Model};

/// The work of one call of a Python function, and of each entry of its argument.
const CALL_WORK: (u64, u64) = (10_000, 5);

#[pyclass(frozen, name = "System", module = "perfrs._core")]
pub struct PySystem(pub System);

impl PySystem {
    pub fn network(&self) -> PyResult<&Arc<Model>> {
        self.0.measure.network().ok_or_else(|| PyValueError::new_err("the measure has no network"))
    }
}

/// A one-dimensional array attribute.
pub fn column<T: Element + Copy>(arrays: &Bound<'_, PyAny>, name: &str) -> PyResult<Vec<T>> {
    Ok(arrays.getattr(name)?.extract::<PyReadonlyArray1<'_, T>>()?.as_array().to_vec())
}

/// The `failure` and `reliability` attributes, paired.
pub fn chances(arrays: &Bound<'_, PyAny>) -> PyResult<Vec<Chance>> {
    let (downs, ups) = (column(arrays, "failure")?, column(arrays, "reliability")?);
    Ok(downs.into_iter().zip(ups).map(|(down, up)| Chance { down, up }).collect())
}

#[pymethods]
impl PySystem {
    /// `function` gives the amounts that the thresholds cut, from rows of the components that are up.
    #[staticmethod]
    fn of_function(
        arrays: &Bound<'_, PyAny>,
        function: Py<PyAny>,
        is_monotone: bool,
    ) -> PyResult<Self> {
        let thresholds = arrays.getattr("thresholds")?.extract()?;
        let measure = Arc::new(Function { function, thresholds, is_monotone });
        Ok(Self(System { chances: chances(arrays)?.into(), measure }))
    }

    #[staticmethod]
    fn of_distance(arrays: &Bound<'_, PyAny>) -> PyResult<Self> {
        Ok(Self(model_of(arrays, arrays.getattr("thresholds")?.extract()?)?.into()))
    }

    #[staticmethod]
    fn of_routes(arrays: &Bound<'_, PyAny>) -> PyResult<Self> {
        super::routes::system_of(arrays).map(Self)
    }

    #[staticmethod]
    fn of_traffic(arrays: &Bound<'_, PyAny>) -> PyResult<Self> {
        super::traffic::system_of(arrays).map(Self)
    }
}

/// The network and its components, with limits at these distances.
pub fn model_of(arrays: &Bound<'_, PyAny>, thresholds: Vec<f64>) -> PyResult<Model> {
    let node_count: usize = arrays.getattr("node_count")?.extract()?;
    let (tails, heads) = (column::<u32>(arrays, "tails")?, column::<u32>(arrays, "heads")?);
    let lengths = if arrays.getattr("lengths")?.is_none() {
        vec![1.0; tails.len()]
    } else {
        column(arrays, "lengths")?
    };
    let mut links: Vec<Link> = (tails.into_iter().zip(heads).zip(lengths))
        .map(|((tail, head), length)| Link { tail, head, length })
        .collect();

    let mut links_of: Lists<u32> = (0..links.len() as u32).map(|link| [link]).collect();
    let mut terminals = column(arrays, "terminals")?;
    let mut limits: Vec<f64> = thresholds.into_iter().map(Model::limit_for).collect();
    let lengths: Vec<f64> = links.iter().map(|link| link.length).collect();
    let errors = rounding_errors(&limits, &lengths, node_count);
    for (limit, error) in limits.iter_mut().zip(errors) {
        *limit = (*limit + error).min(limit.max(f64::MAX));
    }
    let gateways: Vec<u32> = arrays.getattr("gateways")?.extract()?;
    let rooted = !gateways.is_empty();
    if rooted {
        // One more node is the root, with a link to each gateway that fails only with it.
        // The fastest search needs whole lengths from 1, so those links keep to that if they can.
        let whole = links.iter().all(|l| (1.0..1e9).contains(&l.length) && l.length.fract() == 0.0);
        let (tail, length) = (node_count as u32, f64::from(whole));
        links.extend(gateways.into_iter().map(|head| Link { tail, head, length }));
        limits.iter_mut().for_each(|limit| *limit += length);
        terminals.insert(0, tail);
    }
    let nodes_fail: bool = arrays.getattr("nodes_fail")?.extract()?;
    let groups: Vec<Vec<u32>> = arrays.getattr("groups")?.extract()?;
    let group_nodes: Vec<Vec<u32>> = arrays.getattr("group_nodes")?.extract()?;
    let touching = if nodes_fail || !group_nodes.is_empty() {
        let ends = (0u32..).zip(&links).flat_map(|(i, l)| {
            [(l.tail, i), (l.head, i)].into_iter().take(if l.tail == l.head { 1 } else { 2 })
        });
        Lists::group(node_count + 1, ends)
    } else {
        Lists::default()
    };
    if nodes_fail {
        touching.iter().take(node_count).for_each(|l| links_of.push(l.iter().copied()));
    }
    for (index, mut group) in groups.into_iter().enumerate() {
        if let Some(nodes) = group_nodes.get(index) {
            group.extend(nodes.iter().flat_map(|&node| &touching[node]));
            group.sort_unstable();
            group.dedup();
        }
        links_of.push(group);
    }
    let components_of = links_of.transposed(links.len());

    let (count, chances) = (node_count + usize::from(rooted), chances(arrays)?);
    let directed = arrays.getattr("directed")?.extract()?;
    let mut model = Model::new(count, links, directed, chances, components_of, terminals, limits);
    model.rooted |= rooted;
    Ok(model)
}

/// A measure written in Python. It is slow, and serves to try a measure out before it is tuned.
struct Function {
    function: Py<PyAny>,
    thresholds: Vec<f64>,
    is_monotone: bool,
}

impl Measure for Function {
    fn region_count(&self) -> usize {
        self.thresholds.len() + 1
    }

    fn is_monotone(&self) -> bool {
        self.is_monotone
    }

    fn size(&self) -> usize {
        CALL_WORK.0 as usize
    }

    fn classify(&self, up: &mut [Lanes], lanes: Lanes, scratch: &mut Scratch, _: &Control) {
        let lanes: Vec<usize> = lanes.ones().collect();
        let states = Array2::from_shape_fn((lanes.len(), up.len()), |(i, c)| up[c].get(lanes[i]));
        scratch.work += CALL_WORK.0 + CALL_WORK.1 * states.len() as u64;
        let amounts: PyResult<Vec<f64>> =
            Python::attach(|py| self.function.call1(py, (states.into_pyarray(py),))?.extract(py));
        scratch.regions = vec![Lanes::NONE; self.region_count()];
        for (lane, amount) in lanes.into_iter().zip(amounts.expect("the measure failed")) {
            let is_passed = |&threshold: &f64| threshold < amount || amount.is_infinite();
            scratch.regions[self.thresholds.partition_point(is_passed)].set(lane, true);
        }
    }
}
