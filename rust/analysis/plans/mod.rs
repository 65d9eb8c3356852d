//! The affordable choice of upgrades with the lowest expected value.
//!
//! All offers lie in one system, in which a link that is not built has the failure probability 1.
//! A choice only changes probabilities. The search draws states in which one choice fails, and
//! counts those that another would rescue. So choices are compared on common random numbers,
//! however rare failures are. It starts from the greedy choice by gain per cost, and improves on it
//! by large neighbourhood search (Shaw, 1998): drop a few offers, and spend their cost anew.
//! Traffic has a judge of its own, since its states have amounts and its links can be widened.
//!
//! The search proves nothing. That is left to a branch and bound (Land and Doig, 1960) over the
//! certain bounds of the state-space partition.

mod appraisal;
mod bundles;
mod comparison;
mod exact;
mod judge;
mod lossy_states;
mod offers;
mod proof;
mod sample;
mod search;
#[cfg(test)]
mod tests;
mod traffic;
mod trial;
mod valuer;

pub use offers::{Objective, Offer, Offers};
pub use proof::prove;
pub use search::PlanSearch;
