//! Minimum cuts by shortest augmenting paths, on the model's own lists and with its work counted.

use super::Search;

impl Search<'_> {
    /// The lightest links whose loss parts `target` from `source`, where a link can be crossed
    /// only if `crossable(link, from, to)`. None if each such cut has infinite weight.
    pub fn minimum_cut(
        &mut self,
        (source, target): (u32, u32),
        weights: &[f64],
        crossable: impl Fn(u32, u32, u32) -> bool,
    ) -> Option<Vec<u32>> {
        let model = self.model;
        // By link: whether it can be crossed from its tail, and from its head.
        let ways = (0u32..).zip(&model.links).map(|(link, ends)| {
            let back = !model.directed && crossable(link, ends.head, ends.tail);
            [crossable(link, ends.tail, ends.head), back]
        });
        let ways: Vec<[bool; 2]> = ways.collect();
        let mut spare: Vec<[f64; 2]> = (ways.iter().zip(weights))
            .map(|(ways, &weight)| ways.map(|open| if open { weight } else { 0.0 }))
            .collect();
        self.work += 20 * ways.len() as u64;
        // By node: the node, link and side that it was reached from.
        let mut via = vec![None; model.node_count];
        let mut queue: Vec<u32> = Vec::new();
        while !self.halted() {
            queue.drain(..).for_each(|node| via[node as usize] = None);
            via[source as usize] = Some((source, 0, 0));
            queue.push(source);
            let mut next = 0;
            while let Some(&node) = queue.get(next).filter(|_| via[target as usize].is_none()) {
                let backward = if model.directed { &model.entering[node] } else { &[] };
                for arc in model.leaving[node].iter().chain(backward) {
                    let link = arc.link as usize;
                    let side = usize::from(model.links[link].tail != node);
                    if spare[link][side] > 0.0 && via[arc.node as usize].is_none() {
                        via[arc.node as usize] = Some((node, link, side));
                        queue.push(arc.node);
                    }
                    self.work += 14;
                }
                next += 1;
            }
            let Some(last) = via[target as usize] else {
                let near = |node: u32| via[node as usize].is_some();
                let cut =
                    (0u32..).zip(model.links.iter().zip(&ways)).filter(|(_, (ends, ways))| {
                        near(ends.tail) != near(ends.head) && ways[usize::from(near(ends.head))]
                    });
                return Some(cut.map(|(link, _)| link).collect());
            };
            let steps = std::iter::successors(Some(last), |&(from, ..)| {
                via[from as usize].filter(|_| from != source)
            });
            let flow =
                steps.clone().fold(f64::INFINITY, |flow, (_, l, side)| flow.min(spare[l][side]));
            if flow.is_infinite() {
                return None;
            }
            for (_, link, side) in steps {
                spare[link][side] -= flow;
                spare[link][1 - side] += flow;
            }
        }
        None
    }
}
