//! Every constant that turns operations into work, by the part whose operations it prices.
//!
//! A unit of work is about a nanosecond on one core. Budgets count work and never read the clock,
//! so that a seed fixes the result. A wrong price changes which method is chosen, never an answer.

pub mod cutsets;
pub mod frontier;
pub mod hops;
pub mod kernel;
pub mod plans;
pub mod routing;
pub mod time;
