//! Orders in which to decide the variables. A good one keeps few sets half decided at a time.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::formula::Formula;

/// Set by set as they were given, and within a set the most widely shared variables first.
pub fn as_given(formula: &Formula) -> Vec<u32> {
    by_priority(formula, |_, _| 0)
}

/// Always on with the set that is nearest to its end, counting a set already begun as half.
pub fn nearest_first(formula: &Formula) -> Vec<u32> {
    by_priority(formula, |left, size| if left < size { left } else { 2 * left })
}

/// Finishes sets one by one, lowest `priority(variables left, variables in all)` first.
fn by_priority(formula: &Formula, priority: impl Fn(usize, usize) -> usize) -> Vec<u32> {
    let sets_of = formula.sets.transposed(formula.size());
    let mut left: Vec<usize> = formula.sets.iter().map(<[u32]>::len).collect();
    let mut queue: BinaryHeap<_> =
        (0u32..).zip(&left).map(|(set, &size)| Reverse((priority(size, size), set))).collect();
    let (mut order, mut placed) = (Vec::new(), vec![false; formula.size()]);
    while let Some(Reverse((_, set))) = queue.pop() {
        if left[set as usize] == 0 {
            continue;
        }
        let start = order.len();
        order.extend(formula.sets[set].iter().filter(|&&variable| !placed[variable as usize]));
        order[start..].sort_by_key(|&variable| Reverse(sets_of[variable].len()));
        for &variable in &order[start..] {
            placed[variable as usize] = true;
            for &other in &sets_of[variable] {
                left[other as usize] -= 1;
                let rank = priority(left[other as usize], formula.sets[other].len());
                queue.push(Reverse((rank, other)));
            }
        }
    }
    order
}
