//! The most probable cuts, by maximum flow. Sampling can overlook a bottleneck; this cannot.

use crate::control::Control;
use crate::model::reduce::relevance::shortest_through;
use crate::model::{Lists, Model};

/// Many terminals far apart on a huge network can take quadratic time. The search ends here.
const MOST_WORK: u64 = 2_000_000_000;

/// For each terminal, the likeliest set of links that parts it from the terminals before it, among
/// the links that can serve within the model's limit. The likeliest of all cuts is one of these.
///
/// A link is priced by its least reliable component, which stands for it in the result.
pub fn likeliest_cuts(model: &Model, work: &mut u64, control: &Control) -> Vec<Vec<u32>> {
    let weight = |&component: &u32| model.chances[component as usize].weight();
    let weakest = |link: usize| {
        let components = model.components_of[link as u32].iter();
        components.copied().min_by(|a, b| weight(a).total_cmp(&weight(b)))
    };
    // Arc 2·link runs from tail to head, and arc 2·link + 1 back.
    let mut room = Vec::new();
    for (link, shortest) in shortest_through(model).into_iter().enumerate() {
        let price = weakest(link).as_ref().map_or(f64::INFINITY, weight);
        let price = if model.region_of(shortest) == 0 { price } else { 0.0 };
        room.extend([price, if model.directed { 0.0 } else { price }]);
    }
    let priced: Vec<bool> = room.iter().map(|&room| room > 0.0).collect();
    let head = |arc: u32| {
        let link = model.links[arc as usize / 2];
        [link.head, link.tail][arc as usize % 2] as usize
    };
    let entering =
        Lists::group(model.node_count, (0..room.len() as u32).map(|arc| (head(arc) as u32, arc)));

    // Each terminal joins the sources in turn. The flow so far stays valid, and searching back from
    // the terminal soon meets a source.
    let mut is_source = vec![false; model.node_count];
    let (mut onward, mut seen) = (vec![None; model.node_count], Vec::new());
    let mut cuts = Vec::new();
    for pair in model.terminals.windows(2) {
        is_source[pair[0] as usize] = true;
        let sink = pair[1] as usize;
        while *work < MOST_WORK && !control.stopped() {
            seen.drain(..).for_each(|node: usize| onward[node] = None);
            seen.push(sink);
            onward[sink] = Some(u32::MAX);
            let mut next = 0;
            while let Some(&node) = seen.get(next).filter(|&&node| !is_source[node]) {
                for &arc in &entering[node as u32] {
                    let tail = head(arc ^ 1);
                    if room[arc as usize] > 1e-9 && onward[tail].is_none() {
                        onward[tail] = Some(arc);
                        seen.push(tail);
                    }
                    *work += 8;
                }
                next += 1;
            }
            let Some(&source) = seen.get(next) else {
                let arcs = seen.iter().flat_map(|&node| &entering[node as u32]);
                let crossing =
                    arcs.filter(|&&arc| priced[arc as usize] && onward[head(arc ^ 1)].is_none());
                cuts.extend(
                    crossing.map(|&arc| weakest(arc as usize / 2)).collect::<Option<Vec<_>>>(),
                );
                break;
            };
            let follow = |&arc: &u32| onward[head(arc)].filter(|&arc| arc != u32::MAX);
            let path: Vec<u32> = std::iter::successors(onward[source], follow).collect();
            let flow = path.iter().map(|&arc| room[arc as usize]).fold(f64::INFINITY, f64::min);
            if flow.is_infinite() {
                break;
            }
            for arc in path {
                room[arc as usize] -= flow;
                room[arc as usize ^ 1] += flow;
            }
        }
    }
    cuts
}
