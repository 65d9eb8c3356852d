//! How long work is told to stop.

use std::sync::atomic::{AtomicBool, Ordering};

/// A flag that every long loop polls, at least ten times a second. It never goes back down.
#[derive(Default)]
pub struct Control {
    stopped: AtomicBool,
}

impl Control {
    pub fn stop(&self) {
        self.stopped.store(true, Ordering::Relaxed);
    }

    #[inline]
    pub fn stopped(&self) -> bool {
        self.stopped.load(Ordering::Relaxed)
    }
}
