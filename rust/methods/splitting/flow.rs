//! The most probable cuts, by maximum flow. Sampling can overlook a bottleneck; this cannot.

use crate::control::Control;
use crate::model::reduce::relevance::shortest_through;
use crate::model::{Lists, Model, plain};

/// Many terminals far apart on a huge network can take quadratic time. The search ends here.
const MOST_WORK: u64 = 2_000_000_000;
/// Rounds after the first two look for further bottlenecks until they have cost this much.
const FURTHER_WORK: u64 = 5_000_000;
/// A cut whose weight is this much above the least is about 10⁻⁴ as likely, and ends the search.
const MARGIN: f64 = 9.2;

/// Likely cuts among the links that can serve within the model's limit, the likeliest included.
///
/// A link is priced by its least reliable component, which stands for it in the result. Each round
/// makes one link of every good cut unbreakable, so that the next finds others.
pub fn likeliest_cuts(model: &Model, work: &mut u64, control: &Control) -> Vec<Vec<u32>> {
    let weight = |&component: &u32| model.chances[component as usize].weight();
    let weakest: Vec<Option<u32>> = (model.components_of.iter())
        .map(|components| components.iter().copied().min_by(|a, b| weight(a).total_cmp(&weight(b))))
        .collect();
    let mut prices: Vec<f64> = (shortest_through(model).into_iter().zip(&weakest))
        .map(|(shortest, weakest)| match model.region_of(shortest) {
            0 => weakest.as_ref().map_or(f64::INFINITY, weight),
            _ => 0.0,
        })
        .collect();
    // Nearest first, so that some terminal is the first to lie behind each bottleneck.
    let distances = plain::distances(model, &model.leaving, model.terminals[0], |_| true);
    let mut terminals = model.terminals.clone();
    terminals.sort_by(|&a, &b| distances[a as usize].total_cmp(&distances[b as usize]));

    let (mut found, mut least) = (Vec::new(), f64::INFINITY);
    let enough = *work + FURTHER_WORK;
    for round in 0..64 {
        let mut cuts = Flow::new(model, &prices).part_in_turn(&terminals, work, control);
        let price = |cut: &[u32]| cut.iter().map(|&link| prices[link as usize]).sum::<f64>();
        least = cuts.iter().map(|cut| price(cut)).fold(least, f64::min);
        cuts.retain(|cut| !cut.is_empty() && price(cut) < least + MARGIN);
        cuts.iter().for_each(|cut| prices[cut[0] as usize] = f64::INFINITY);
        found.extend(
            cuts.iter().map(|cut| cut.iter().filter_map(|&link| weakest[link as usize]).collect()),
        );
        if cuts.is_empty() || (round > 0 && *work > enough) {
            break;
        }
    }
    found
}

/// Arc `2 · link` runs from the link's tail to its head, and arc `2 · link + 1` back.
struct Flow<'a> {
    model: &'a Model,
    prices: &'a [f64],
    room: Vec<f64>,
    entering: Lists<u32>,
    is_source: Vec<bool>,
    /// The nodes that the last search found a way to the sink from, and each one's first arc.
    seen: Vec<usize>,
    onward: Vec<Option<u32>>,
}

const AT_SINK: u32 = u32::MAX;

fn head(model: &Model, arc: u32) -> usize {
    let link = model.links[arc as usize / 2];
    [link.head, link.tail][arc as usize % 2] as usize
}

impl<'a> Flow<'a> {
    fn new(model: &'a Model, prices: &'a [f64]) -> Self {
        let back = |price: f64| if model.directed { 0.0 } else { price };
        let arcs = (0..2 * prices.len() as u32).map(|arc| (head(model, arc) as u32, arc));
        Self {
            model,
            prices,
            room: prices.iter().flat_map(|&price| [price, back(price)]).collect(),
            entering: Lists::group(model.node_count, arcs),
            is_source: vec![false; model.node_count],
            seen: Vec::new(),
            onward: vec![None; model.node_count],
        }
    }

    /// For each terminal, the cheapest links that part it from those before it. Each then joins
    /// the sources: the flow so far stays valid, and the next search soon meets a source.
    fn part_in_turn(
        mut self,
        terminals: &[u32],
        work: &mut u64,
        control: &Control,
    ) -> Vec<Vec<u32>> {
        *work += 20 * self.room.len() as u64;
        let mut cuts = Vec::new();
        for pair in terminals.windows(2) {
            self.is_source[pair[0] as usize] = true;
            while *work < MOST_WORK && !control.stopped() {
                let Some(source) = self.search_back(pair[1] as usize, work) else {
                    cuts.push(self.crossing_links());
                    break;
                };
                if self.push_from(source).is_infinite() {
                    break;
                }
            }
        }
        cuts
    }

    /// The nearest source with room for more flow to `sink`.
    fn search_back(&mut self, sink: usize, work: &mut u64) -> Option<usize> {
        self.seen.drain(..).for_each(|node| self.onward[node] = None);
        self.seen.push(sink);
        self.onward[sink] = Some(AT_SINK);
        let mut next = 0;
        while let Some(&node) = self.seen.get(next) {
            for &arc in &self.entering[node as u32] {
                let tail = head(self.model, arc ^ 1);
                *work += 8;
                if self.room[arc as usize] > 1e-9 && self.onward[tail].is_none() {
                    self.onward[tail] = Some(arc);
                    self.seen.push(tail);
                    if self.is_source[tail] {
                        return Some(tail);
                    }
                }
            }
            next += 1;
        }
        None
    }

    /// Fills the path that the last search found, and returns the flow that it took.
    fn push_from(&mut self, source: usize) -> f64 {
        let follow = |&arc: &u32| self.onward[head(self.model, arc)].filter(|&arc| arc != AT_SINK);
        let path: Vec<u32> = std::iter::successors(self.onward[source], follow).collect();
        let flow = path.iter().map(|&arc| self.room[arc as usize]).fold(f64::INFINITY, f64::min);
        for arc in path.into_iter().filter(|_| flow.is_finite()) {
            self.room[arc as usize] -= flow;
            self.room[arc as usize ^ 1] += flow;
        }
        flow
    }

    fn crossing_links(&self) -> Vec<u32> {
        let arcs = self.seen.iter().flat_map(|&node| &self.entering[node as u32]);
        let real = arcs.filter(|&&arc| {
            self.prices[arc as usize / 2] > 0.0 && !(self.model.directed && arc % 2 == 1)
        });
        real.filter(|&&arc| self.onward[head(self.model, arc ^ 1)].is_none())
            .map(|arc| arc / 2)
            .collect()
    }
}
