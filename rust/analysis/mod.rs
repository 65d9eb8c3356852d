//! The questions beyond one estimate. They are built on the methods, and no method uses them.

pub mod causes;
pub mod loads;
pub mod mean;
pub mod plans;
pub mod protection;
pub mod services;
pub mod time;
