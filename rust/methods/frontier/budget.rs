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

    pub fn allow(&self, bytes: usize) -> Result<(), Halt> {
        if bytes as f64 > self.max_bytes { Err(Halt::Memory) } else { Ok(()) }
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
