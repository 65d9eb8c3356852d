//! Random bits, keyed by (seed, block) so that no result depends on who draws which block.

use rand::{Rng, SeedableRng};
use rand_xoshiro::{SplitMix64, Xoshiro256PlusPlus};

use super::Lanes;

pub struct Stream {
    pub wide: WideXoshiro,
    pub scalar: Xoshiro256PlusPlus,
}

impl Stream {
    pub fn new(seed: u64, block: u64) -> Self {
        let mut words = SplitMix64::seed_from_u64(Self::hash(Self::hash(seed) ^ block));
        let wide = WideXoshiro([(); 4].map(|()| Lanes([(); 8].map(|()| words.next_u64()))));
        Self { wide, scalar: Xoshiro256PlusPlus::from_rng(&mut words) }
    }

    /// Every bit of it depends on every bit of `word`.
    pub fn hash(word: u64) -> u64 {
        SplitMix64::seed_from_u64(word).next_u64()
    }
}

/// Eight xoshiro256++ generators side by side.
#[derive(Clone, Copy)]
pub struct WideXoshiro(pub(super) [Lanes; 4]);

impl WideXoshiro {
    #[inline(always)]
    pub fn lanes(&mut self) -> Lanes {
        let [a, b, c, d] = self.0;
        self.0 =
            [a ^ d ^ b, b ^ c ^ a, c ^ a ^ b.map(|x| x << 17), (d ^ b).map(|x| x.rotate_left(45))];
        a.zip(d, |a, d| a.wrapping_add(d).rotate_left(23).wrapping_add(a))
    }

    /// Each lane is set with this `probability`. It needs no table, and about eleven words.
    #[inline(always)]
    pub fn biased(&mut self, mut probability: f64) -> Lanes {
        // Each lane takes the binary digit of the probability at which its own first 1 falls.
        let (mut set, mut undecided) = (Lanes::NONE, Lanes::ALL);
        while undecided.any() && probability > 0.0 {
            let (decided, digit) = (undecided & self.lanes(), probability >= 0.5);
            set |= if digit { decided } else { Lanes::NONE };
            (undecided, probability) = (undecided ^ decided, 2.0 * probability - f64::from(digit));
        }
        set
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::assert_sampled;

    #[test]
    fn biased_lanes_have_their_probability() {
        let mut wide = Stream::new(1, 2).wide;
        for probability in [0.0, 1e-4, 0.25, 1.0 / 3.0, 0.999, 1.0] {
            let set: u64 = (0..4000).map(|_| wide.biased(probability).count()).sum();
            assert_sampled(&[set, 4000 * 512 - set], &[probability, 1.0 - probability], 1);
        }
    }

    #[test]
    fn each_word_follows_the_library_generator() {
        let mut wide = Stream::new(1, 2).wide;
        let mut scalars = std::array::from_fn::<_, 8, _>(|word| {
            let bytes = wide.0.map(|lanes| lanes.0[word].to_le_bytes());
            Xoshiro256PlusPlus::from_seed(bytes.as_flattened().try_into().unwrap())
        });
        for _ in 0..100 {
            assert_eq!(wide.lanes().0, scalars.each_mut().map(|scalar| scalar.next_u64()));
        }
    }
}
