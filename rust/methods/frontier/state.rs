//! A partition of the frontier in one word, and the branch-free changes that a step makes to it.
//!
//! Each node of the frontier has a slot, and each slot a field. The lowest slot of a part is its
//! leader, and the fields of the others hold the leader's number. The leader's own field holds
//! `MARKED` if the part has reached a terminal, and its own number otherwise. A failed node's
//! holds `DEAD`. A free slot looks like an unmarked node on its own.

/// What a slot holds after it has been taken out of its part.
#[derive(Clone, Copy, PartialEq)]
pub enum Alone {
    Unmarked,
    Marked,
    Dead,
}

pub trait State: Copy + Default + Eq + Send + Sync {
    const SLOTS: usize;
    /// Every slot free.
    const EMPTY: Self;

    fn hash(self) -> u64;
    fn is_dead(self, slot: u32) -> bool;
    fn has_one_marked_part(self) -> bool;
    /// Merges the parts of two slots, unless either is dead.
    fn join(self, a: u32, b: u32) -> Self;
    /// Marks the part of a slot. A dead slot becomes a part of its own.
    fn mark(self, slot: u32) -> Self;
    /// Takes a slot out of its part, and says whether that was the end of a marked part.
    fn detach(self, slot: u32, alone: Alone) -> (Self, bool);
}

macro_rules! state {
    ($word:ty, $bits:literal, $slots:literal, $fold:expr) => {
        const _: () = {
            const MARKED: u32 = (1 << $bits) - 1;
            const DEAD: u32 = MARKED - 1;
            /// The lowest bit of every field.
            const ONES: $word = ((1 << ($bits * $slots)) - 1) / MARKED as $word;

            #[inline(always)]
            fn field(state: $word, slot: u32) -> u32 {
                (state >> ($bits * slot)) as u32 & MARKED
            }

            #[inline(always)]
            fn placed(code: u32, slot: u32) -> $word {
                (code as $word) << ($bits * slot)
            }

            /// The lowest bit of every field that holds `code`.
            #[inline(always)]
            fn holding(state: $word, code: u32) -> $word {
                const LOW: $word = ONES * (MARKED >> 1) as $word;
                let difference = state ^ (ONES * code as $word);
                !(((difference & LOW) + LOW) | difference) >> ($bits - 1) & ONES
            }

            impl State for $word {
                const SLOTS: usize = $slots;
                const EMPTY: Self = {
                    let (mut state, mut slot) = (0, 0);
                    while slot < $slots {
                        state |= slot << ($bits * slot);
                        slot += 1;
                    }
                    state
                };

                #[inline(always)]
                fn hash(self) -> u64 {
                    let folded: u64 = $fold(self);
                    let mixed = folded.wrapping_mul(0x9e37_79b9_7f4a_7c15);
                    (mixed ^ (mixed >> 32)).wrapping_mul(0xd6e8_feb8_6659_fd93)
                }

                #[inline(always)]
                fn is_dead(self, slot: u32) -> bool {
                    field(self, slot) == DEAD
                }

                #[inline(always)]
                fn has_one_marked_part(self) -> bool {
                    let marked = holding(self, MARKED);
                    marked & marked.wrapping_sub(1) == 0
                }

                #[inline(always)]
                fn join(self, a: u32, b: u32) -> Self {
                    let leaders = (field(self, a).min(a), field(self, b).min(b));
                    let (low, high) = (leaders.0.min(leaders.1), leaders.0.max(leaders.1));
                    let code = field(self, high);
                    let unmarked = self ^ placed(code ^ high, high);
                    let merged = unmarked ^ (holding(unmarked, high) * (high ^ low) as $word);
                    let joined = merged | placed(MARKED * u32::from(code == MARKED), low);
                    std::hint::select_unpredictable(self.is_dead(a) | self.is_dead(b), self, joined)
                }

                #[inline(always)]
                fn mark(self, slot: u32) -> Self {
                    self | placed(MARKED, field(self, slot).min(slot))
                }

                #[inline(always)]
                fn detach(self, slot: u32, alone: Alone) -> (Self, bool) {
                    let code = field(self, slot);
                    let followers = holding(self, slot) & !placed(1, slot);
                    let leader = followers.trailing_zeros() / $bits;
                    let mark = MARKED * u32::from(code == MARKED);
                    let mark = (followers & followers.wrapping_neg()) * mark as $word;
                    let rest = (self ^ (followers * (slot ^ leader) as $word)) | mark;
                    let new_code = match alone {
                        Alone::Unmarked => slot,
                        Alone::Marked => MARKED,
                        Alone::Dead => DEAD,
                    };
                    (rest ^ placed(code ^ new_code, slot), (code == MARKED) & (followers == 0))
                }
            }
        };
    };
}

state!(u64, 4, 14, std::convert::identity);
state!(u128, 5, 25, |state: u128| {
    state as u64 ^ ((state >> 64) as u64).wrapping_mul(0xa076_1d64_78bd_642f)
});

/// The widest frontier that can be swept.
pub const MAX_WIDTH: usize = <u128 as State>::SLOTS;
