//! Many services on one network: pairs of terminals, or sites against a root.
//!
//! Their chances of being cut off may come from one frontier sweep. What is left gets a little work
//! for each service, and the threads take whole services. A small partition suits a service that a
//! few failures put beyond its limits, and a short list of cutsets one that takes many.

pub mod lists;
pub mod trees;

use crate::model::Chance;

pub struct Service {
    pub terminals: [u32; 2],
    /// The exact chance that they are connected, if it is known.
    pub connected: Option<Chance>,
    pub seed: u64,
}

/// What is asked of every service.
pub struct Request {
    pub values: Vec<f64>,
    pub every_threshold: bool,
    pub rtol: f64,
    /// The most work on one service.
    pub max_work: f64,
    /// The work that is worth spending to finish a small tree, whatever `rtol` is.
    pub exact_work: f64,
}
