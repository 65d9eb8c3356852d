//! Maximum flow and minimum cut, by shortest augmenting paths (Edmonds and Karp, 1972).
//!
//! Each search runs back from the sink to the nearest source. So sources can be added without
//! losing the flow, and a sink near one of them costs only its neighbourhood.

use super::{Arc, Lists};
use crate::costs::kernel::{ARC_WORK, QUEUE_WORK};

/// Edge `e` is two arcs: `2 e` from its first end to its second, and `2 e + 1` back.
#[derive(Clone)]
pub struct MaxFlow {
    /// By node, the tail and the number of each arc into it.
    entering: Lists<Arc>,
    /// By arc, what more it can carry.
    pub room: Vec<f64>,
    /// By node, what it has to give, or below 0 what it lacks. A source's is infinite.
    pub supply: Vec<f64>,
    /// The nodes from which the last search found a way to the sink, after those that are `stuck`.
    seen: Vec<u32>,
    /// How many nodes are known to lie behind a saturated cut. No search looks at them again.
    stuck: usize,
    /// By node, the head and the number of the first arc of that way. The sink points to itself.
    onward: Vec<Option<Arc>>,
    /// The work done since the caller last took it.
    pub work: u64,
}

impl MaxFlow {
    /// Each edge is its two ends, and its capacities from the first and from the second.
    pub fn new(node_count: usize, edges: &[([u32; 2], [f64; 2])]) -> Self {
        let arcs = (0u32..).zip(edges).flat_map(|(edge, &([first, second], _))| {
            let arc = |node, way| Arc { node, link: 2 * edge + way };
            [(second, arc(first, 0)), (first, arc(second, 1))]
        });
        Self {
            entering: Lists::group(node_count, arcs),
            room: edges.iter().flat_map(|&(_, capacities)| capacities).collect(),
            supply: vec![0.0; node_count],
            seen: Vec::new(),
            stuck: 0,
            onward: vec![None; node_count],
            work: 2 * ARC_WORK * edges.len() as u64,
        }
    }

    pub fn add_source(&mut self, node: u32) {
        self.supply[node as usize] = f64::INFINITY;
    }

    /// Sends flow to `sink` along one more path, and returns how much. None means that the flow is
    /// maximal. Infinity means that no cut is finite, and changes nothing.
    pub fn augment(&mut self, sink: u32) -> Option<f64> {
        self.send(sink, f64::INFINITY, 0.0, |_| {})
    }

    /// Brings `node` what it lacks, as far as there is room, and returns what it still lacks.
    /// Amounts up to `noise` count as none. `visit` is told of each arc whose flow changes.
    pub fn fill(&mut self, node: u32, noise: f64, mut visit: impl FnMut(u32)) -> f64 {
        // What its neighbours can give needs no search, and parallel links would need one each.
        for &Arc { node: tail, link } in &self.entering[node] {
            let (lacks, has) = (-self.supply[node as usize], self.supply[tail as usize]);
            let flow = lacks.min(has).min(self.room[link as usize]);
            if flow > noise {
                self.room[link as usize] -= flow;
                self.room[link as usize ^ 1] += flow;
                self.supply[tail as usize] -= flow;
                self.supply[node as usize] += flow;
                visit(link);
            }
        }
        self.work += ARC_WORK * self.entering[node].len() as u64;
        loop {
            let lacks = -self.supply[node as usize];
            if lacks <= noise {
                return 0.0;
            }
            if self.onward[node as usize].is_some() {
                return lacks;
            }
            match self.send(node, lacks, noise, &mut visit) {
                Some(flow) => self.supply[node as usize] += flow,
                None => self.stuck = self.seen.len(),
            }
        }
    }

    /// To be called before room or supply is added, once [`Self::fill`] has left a node short.
    pub fn forget_cut(&mut self) {
        self.stuck = 0;
        self.clear_search();
    }

    fn send(
        &mut self,
        sink: u32,
        most: f64,
        noise: f64,
        mut visit: impl FnMut(u32),
    ) -> Option<f64> {
        let source = self.search_back(sink, noise)?;
        let onward = |node: u32| self.onward[node as usize].filter(|_| node != sink);
        let path = std::iter::successors(onward(source), |arc| onward(arc.node));
        let most = most.min(self.supply[source as usize]);
        let flow = path.clone().fold(most, |f, arc| f.min(self.room[arc.link as usize]));
        if flow.is_finite() {
            for arc in path {
                self.room[arc.link as usize] -= flow;
                self.room[arc.link as usize ^ 1] += flow;
                visit(arc.link);
            }
            self.supply[source as usize] -= flow;
        }
        self.clear_search();
        Some(flow)
    }

    fn clear_search(&mut self) {
        self.seen.drain(self.stuck..).for_each(|node| self.onward[node as usize] = None);
    }

    /// Once the flow is maximal: the arcs of the minimum cut nearest to the sink, those of no
    /// capacity included.
    pub fn cut(&self) -> impl Iterator<Item = u32> {
        let arcs = self.seen.iter().flat_map(|&node| &self.entering[node]);
        arcs.filter(|arc| self.onward[arc.node as usize].is_none()).map(|arc| arc.link)
    }

    /// The nearest source with room for more flow to `sink`.
    fn search_back(&mut self, sink: u32, noise: f64) -> Option<u32> {
        self.clear_search();
        self.seen.push(sink);
        self.onward[sink as usize] = Some(Arc { node: sink, link: 0 });
        let mut next = self.stuck;
        while let Some(&node) = self.seen.get(next) {
            self.work += QUEUE_WORK;
            for &Arc { node: tail, link } in &self.entering[node] {
                self.work += ARC_WORK;
                if self.room[link as usize] > noise && self.onward[tail as usize].is_none() {
                    self.onward[tail as usize] = Some(Arc { node, link });
                    self.seen.push(tail);
                    if self.supply[tail as usize] > noise {
                        return Some(tail);
                    }
                }
            }
            next += 1;
        }
        None
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::random_model;

    #[test]
    fn the_flow_and_its_cut_equal_the_lightest_of_all_cuts() {
        for seed in 0..500 {
            let model = random_model(seed, 12);
            let edges = (0u32..)
                .zip(&model.links)
                .map(|(i, link)| ([link.tail, link.head], [f64::from(i % 5), f64::from(i % 3)]));
            let edges: Vec<_> = edges.collect();
            let capacity = |side: u32| -> f64 {
                let crossing = edges.iter().filter(|([u, v], _)| (side >> u ^ side >> v) & 1 == 1);
                crossing.map(|([_, v], capacities)| capacities[(side >> v & 1) as usize]).sum()
            };
            let sides = (0..1 << model.node_count).filter(|side| side & 3 == 1);
            let lightest = sides.map(capacity).fold(f64::INFINITY, f64::min);

            let mut flow = MaxFlow::new(model.node_count, &edges);
            flow.add_source(0);
            assert_eq!(std::iter::from_fn(|| flow.augment(1)).sum::<f64>(), lightest);
            let cut = flow.cut().map(|arc| edges[arc as usize / 2].1[arc as usize % 2]);
            assert_eq!(cut.sum::<f64>(), lightest, "seed {seed}");
        }
    }
}
