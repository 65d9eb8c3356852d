//! What a sweep costs, in about nanoseconds of one core, and how many states it will meet.

use super::steps::Step;

/// The cost of a sweep with derivatives, in plain sweeps.
pub const DERIVATIVE_FACTOR: f64 = 3.0;

pub fn step_work(step: Step, states: f64, lanes: usize) -> f64 {
    let per_state = if step.renumbers() { 14.0 } else { 9.0 };
    100.0 + states * (per_state + lanes as f64)
}

#[derive(Clone, Copy)]
pub struct Forecast {
    pub work: f64,
    /// The most at one time.
    pub states: f64,
}

pub fn forecast(steps: &[Step]) -> Forecast {
    let mut forecast = Forecast { work: 0.0, states: 1.0 };
    let mut taken = 0u32;
    for &step in steps {
        let states = 3f64.powi(taken.count_ones() as i32);
        forecast.work += step_work(step, states, 1);
        forecast.states = forecast.states.max(states);
        match step {
            Step::Join { slots: [a, b], .. } => taken |= 1 << a | 1 << b,
            Step::Forget { slot } => taken &= !(1 << slot),
            _ => {}
        }
    }
    forecast
}
