//! From samples to intervals, for every method and analysis. It knows none of them.
//!
//! A source of samples gives [`Observations`], which add up. A [`Tally`] joins them with what is
//! certain into an [`Estimate`] of each quantity, and [`sample_until_precise`] draws more of them.

mod bounds;
mod estimate;
mod observations;
mod tally;
pub mod threads;

pub use bounds::{Amounts, Masses, Proof, steps};
pub use estimate::{Estimate, Skewed};
pub use observations::{Column, KnownLast, Observations, Powers};
pub use tally::{BoundedColumn, Bracketed, Certain, Question, Tally};

/// A round draws this many times the forecast, so that as a rule it is the last.
pub const SAMPLE_MARGIN: f64 = 1.08;
/// One round multiplies the samples by a factor between these, as a forecast from few is rough.
pub const GROWTH: (f64, f64) = (1.1, 8.0);

/// Samples in rounds, beginning with `first`, until the tally meets `rtol` or has `most` samples.
///
/// `draw_up_to` brings the samples to about the number given, and returns their tally, or None to
/// give up. The size of each round follows from the rounds before it, and never from the clock.
pub fn sample_until_precise(
    first: f64,
    rtol: f64,
    most: f64,
    mut draw_up_to: impl FnMut(f64) -> Option<Tally>,
) {
    let mut wanted = first;
    while let Some(tally) = draw_up_to(wanted.min(most)).filter(|tally| !tally.meets(rtol, most)) {
        let (needed, drawn) = (SAMPLE_MARGIN * tally.samples_for(rtol), tally.samples as f64);
        wanted = needed.clamp(GROWTH.0 * drawn, GROWTH.1 * drawn);
    }
}
