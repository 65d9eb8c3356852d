//! The caps on work and memory.

use crate::control::Control;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Halt {
    /// The work has passed its cap, or the run was told to stop.
    Time,
    Memory,
}

pub struct Budget<'a> {
    pub control: &'a Control,
    /// In about nanoseconds of one core. It is counted, never timed.
    pub work_left: f64,
    pub max_bytes: f64,
}

impl Budget<'_> {
    pub fn spend(&mut self, work: f64) -> Result<(), Halt> {
        self.work_left -= work;
        if self.work_left < 0.0 { Err(Halt::Time) } else { poll(self.control) }
    }

    /// Whether arrays of `bytes` in all fit. They take more: whole pages, and the old copies that
    /// the allocator keeps of those that are too small to be moved by the page tables.
    pub fn allow(&self, bytes: usize) -> Result<(), Halt> {
        let bytes = bytes as f64;
        let overhead = (0.75 * bytes).min(100e6 + bytes / 16.0);
        if bytes + overhead > self.max_bytes { Err(Halt::Memory) } else { Ok(()) }
    }

    pub fn set_aside(&mut self, bytes: usize) -> Result<(), Halt> {
        self.allow(bytes)?;
        self.max_bytes -= bytes as f64;
        Ok(())
    }
}

pub fn poll(control: &Control) -> Result<(), Halt> {
    if control.stopped() { Err(Halt::Time) } else { Ok(()) }
}
