//! Walker's alias table. `rand_distr` has one, but it takes two draws and a branch per pick.

#[derive(Clone, Default)]
pub struct Alias {
    /// Per column: the share of it, out of 2⁶⁴, that is its own, and who has the rest.
    columns: Vec<(u64, u32)>,
}

impl Alias {
    /// The weights must have a positive sum.
    pub fn new(weights: &[f64]) -> Self {
        let total: f64 = weights.iter().sum();
        let mut heights: Vec<f64> =
            weights.iter().map(|w| w / total * weights.len() as f64).collect();
        let mut columns: Vec<_> = (0..weights.len() as u32).map(|i| (u64::MAX, i)).collect();
        let (mut short, mut tall): (Vec<_>, Vec<_>) =
            (0..weights.len()).partition(|&i| heights[i] < 1.0);
        while let (Some(low), Some(&high)) = (short.pop(), tall.last()) {
            columns[low] = ((heights[low] * 2f64.powi(64)) as u64, high as u32);
            heights[high] -= 1.0 - heights[low];
            if heights[high] < 1.0 {
                short.extend(tall.pop());
            }
        }
        Self { columns }
    }

    /// An index in proportion to its weight. The low bits of `random` hardly matter.
    #[inline(always)]
    pub fn pick(&self, random: u64) -> usize {
        let scaled = u128::from(random) * self.columns.len() as u128;
        let column = (scaled >> 64) as usize;
        let (own_share, other) = self.columns[column];
        std::hint::select_unpredictable((scaled as u64) < own_share, column, other as usize)
    }
}
