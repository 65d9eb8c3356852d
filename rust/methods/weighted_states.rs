//! Weighted states beyond a limit: what the methods hand to outages, breaches and plans.

use crate::control::Control;
use crate::kernel::Stream;

/// Takes the components that are down in a state, and the state's weight.
pub type Visit<'a> = &'a mut dyn FnMut(&[u32], f64);

/// A way to draw states that are beyond the only threshold of a system, however rare they are.
pub trait FailedStates: Send + Sync {
    /// Draws one independent replication, and returns the work that it took.
    ///
    /// For any function f, the sum of weight · f(state) is an unbiased estimate of E[f(state); beyond].
    /// The replication means nothing once `control` has stopped.
    fn replicate(&self, stream: &mut Stream, control: &Control, visit: Visit) -> u64;

    /// What a state of a kind that has not been drawn yet could weigh in one replication.
    fn unseen_weight(&self) -> f64;

    /// "crude", "partition", or how a list's remainder is drawn.
    fn way(&self) -> &'static str;

    /// Whether it may be missing a kind of state altogether, for all that its set-up could show.
    fn is_doubted(&self) -> bool {
        false
    }
}
