//! One module per method, all built on `model` and `kernel`.

pub mod causes;
pub mod conditional;
pub mod crude;
pub mod frontier;
pub mod partition;
pub mod sampling;
pub mod splitting;
