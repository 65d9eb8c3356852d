//! Biased bits from a probability's leading binary digits, one random word per digit.
//!
//! This is where most of the time goes when failures are common. It is written out per instruction
//! set, because the compiler vectorises the portable form well in some builds and badly in others.

use super::Lanes;
use super::stream::WideXoshiro;

/// A probability as (numerator, number of binary digits).
pub type Digits = (u16, u16);

/// Clears each bit of `up[i]` with probability `digits[i]`, and sets the others.
///
/// From the last digit to the first, a 1 takes p to (1 + p) / 2 and a 0 takes it to p / 2.
pub fn portable(generator: &mut WideXoshiro, digits: &[Digits], up: &mut [Lanes]) {
    let mut wide = *generator;
    for (up, &(numerator, count)) in up.iter_mut().zip(digits) {
        let mut rare = Lanes::NONE;
        for place in 0..count {
            let random = wide.lanes();
            rare = if numerator >> place & 1 == 1 { rare | random } else { rare & random };
        }
        *up = !rare;
    }
    *generator = wide;
}

#[cfg(target_arch = "x86_64")]
pub mod x86 {
    use std::arch::x86_64::*;

    use bytemuck::{cast_mut, cast_ref};

    use super::{Digits, Lanes, WideXoshiro};

    /// [`super::portable`] on `$parts` vectors per word, which are independent of each other.
    macro_rules! on_vectors {
        ($name:ident, $feature:literal, [$Vector:ty; $parts:literal],
         $splat:ident, $and:ident, $or:ident, $xor:ident, $add:ident, $left:ident, $right:ident) => {
            #[target_feature(enable = $feature)]
            pub fn $name(generator: &mut WideXoshiro, digits: &[Digits], up: &mut [Lanes]) {
                type Word = [$Vector; $parts];
                for part in 0..$parts {
                    let [mut a, mut b, mut c, mut d] =
                        generator.0.each_ref().map(|word| cast_ref::<_, Word>(word)[part]);
                    for (up, &(numerator, count)) in up.iter_mut().zip(digits) {
                        let (mut rare, mut rest) = ($splat(0), i64::from(numerator));
                        for _ in 0..count {
                            let (sum, db, ca) = ($add(a, d), $xor(d, b), $xor(c, a));
                            let random = $add($or($left::<23>(sum), $right::<41>(sum)), a);
                            (a, b, c) = ($xor(a, db), $xor(b, ca), $xor(ca, $left::<17>(b)));
                            d = $or($left::<45>(db), $right::<19>(db));
                            let digit = $splat(-(rest & 1));
                            rare = $or($and(rare, random), $and($or(rare, random), digit));
                            rest >>= 1;
                        }
                        cast_mut::<_, Word>(up)[part] = $xor(rare, $splat(-1));
                    }
                    for (word, vector) in generator.0.iter_mut().zip([a, b, c, d]) {
                        cast_mut::<_, Word>(word)[part] = vector;
                    }
                }
            }
        };
    }

    on_vectors!(
        avx2,
        "avx2",
        [__m256i; 2],
        _mm256_set1_epi64x,
        _mm256_and_si256,
        _mm256_or_si256,
        _mm256_xor_si256,
        _mm256_add_epi64,
        _mm256_slli_epi64,
        _mm256_srli_epi64
    );
    on_vectors!(
        avx512,
        "avx512f",
        [__m512i; 1],
        _mm512_set1_epi64,
        _mm512_and_si512,
        _mm512_or_si512,
        _mm512_xor_si512,
        _mm512_add_epi64,
        _mm512_slli_epi64,
        _mm512_srli_epi64
    );
}
