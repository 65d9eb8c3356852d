//! A probability kept beside its complement.

/// A probability below this may have underflowed, and lost its digits.
pub const LEAST_PROBABILITY: f64 = 1e-300;

/// The chances that something is down and up. No operation subtracts, so both keep their digits.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Chance {
    pub down: f64,
    pub up: f64,
}

impl Chance {
    pub const ALWAYS_UP: Self = Self { down: 0.0, up: 1.0 };
    pub const ALWAYS_DOWN: Self = Self { down: 1.0, up: 0.0 };

    /// Up when both are.
    pub fn series(self, other: Self) -> Self {
        Self { down: (self.down + self.up * other.down).min(1.0), up: self.up * other.up }
    }

    /// Up when either is.
    pub fn parallel(self, other: Self) -> Self {
        Self { down: self.down * other.down, up: (self.up + self.down * other.up).min(1.0) }
    }

    pub fn flipped(self) -> Self {
        Self { down: self.up, up: self.down }
    }

    /// The odds of being down, or 0 for what is never up.
    pub fn odds(self) -> f64 {
        if self.up > 0.0 { self.down / self.up } else { 0.0 }
    }

    /// −ln(down): the weights of a set of failures add up to minus the log of its probability.
    pub fn weight(self) -> f64 {
        if self.down < 0.5 { -self.down.ln() } else { -(-self.up).ln_1p() }
    }
}

/// The components that can fail, from the likeliest down.
pub fn likeliest_first(chances: &[Chance]) -> Vec<u32> {
    let mut order: Vec<u32> = (0..chances.len() as u32).collect();
    order.retain(|&component| chances[component as usize].down > 0.0);
    order.sort_by_key(|&component| !chances[component as usize].down.to_bits());
    order
}
