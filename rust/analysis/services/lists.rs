//! A short list of cutsets for each service, where it takes many failures to put one beyond a limit.
//!
//! Services with one start share the network, the distances from that start and the buffers. No
//! states are drawn, so a service costs a few dozen packings of paths, however large the network is.

use std::sync::Arc;

use super::{Request, Service};
use crate::control::Control;
use crate::costs::cutsets::SUMMED_CELL;
use crate::engine::threads::in_order;
use crate::engine::{Bracketed, Question, Tally};
use crate::methods::cutsets::{Bracket, Packer, Requirements};
use crate::model::{LEAST_PROBABILITY, Model, Reduced};

/// If reducing saves this many links, each service gets a reduced model. That turns a line of links,
/// and so the crowd of cutsets along it, into one. Fewer cannot make a crowd that would be missed.
const WORTH_REDUCING: usize = 16;

/// As [`super::trees::solve`], but the flag says whether the interval rests on the assumption of
/// [`Bracket`]. A service that does not reach the precision has the certain interval.
pub fn solve(
    model: &Model,
    services: &[Service],
    request: &Request,
    control: &Control,
) -> Vec<Option<(Tally, bool)>> {
    let with_ends = |terminals: Vec<u32>| Model { terminals, ..model.clone() };
    let plain = with_ends(services[0].terminals.to_vec()).with_limit(f64::INFINITY);
    let left = Reduced::new(&plain, &[], control).model.links.len();
    if left + WORTH_REDUCING <= model.links.len() {
        return in_order(
            0..services.len() as u64,
            control,
            || (),
            |(), index| {
                let service = &services[index as usize];
                let reduced = Reduced::new(&with_ends(service.terminals.to_vec()), &[], control);
                let stars = stars(&reduced.model);
                solve_one(&stars, &mut packers(&stars), 0, service, request, control)
            },
        );
    }
    let each = services.chunk_by(|a, b| a.terminals[0] == b.terminals[0]).map(|alike| {
        let ends = alike.iter().map(|service| service.terminals[1]);
        let stars = stars(&with_ends([alike[0].terminals[0]].into_iter().chain(ends).collect()));
        in_order(
            0..alike.len() as u64,
            control,
            || packers(&stars),
            |packers, index| {
                solve_one(&stars, packers, index, &alike[index as usize], request, control)
            },
        )
    });
    each.flatten().collect()
}

/// One for each limit.
fn stars(model: &Model) -> Vec<Arc<Requirements>> {
    let star = |&limit: &f64| Arc::new(Requirements::star(&model.with_limit(limit)));
    model.limits.iter().map(star).collect()
}

fn packers(stars: &[Arc<Requirements>]) -> Vec<Packer> {
    stars.iter().cloned().map(Packer::new).collect()
}

fn solve_one(
    stars: &[Arc<Requirements>],
    packers: &mut [Packer],
    requirement: u64,
    service: &Service,
    request: &Request,
    control: &Control,
) -> Option<(Tally, bool)> {
    let Request { ref values, every_threshold, rtol, max_work, .. } = *request;
    packers.iter_mut().for_each(|packer| _ = packer.take_work());
    let known = service.connected.map(|chance| Bracketed::exactly(chance.down));
    let open = stars.iter().zip(&mut *packers).take(stars.len() - usize::from(known.is_some()));
    let mut brackets: Vec<Bracket> = open
        .map(|(star, packer)| Bracket::new(packer, requirement, &star.model.chances, control))
        .collect();
    // A limit with no cell at all is never passed. Any other must show some probability.
    let possible = brackets.iter().take_while(|bracket| bracket.open_count() > 0).count();
    let mut sides: Vec<Bracketed> = brackets.iter().map(Bracket::figures).chain(known).collect();
    let (mut work, mut is_probed) = (0, vec![false; brackets.len()]);
    while !control.stopped() {
        let always = sides.iter().take_while(|side| side.least == 1.0).count();
        let ever = sides.iter().rposition(|side| side.most > 0.0).map_or(0, |last| last + 1);
        let question =
            Question { values: values.clone(), possible: always..ever + 1, every_threshold };
        let tally = Tally::of_brackets(&question, &sides);
        let error = |k: &usize| match every_threshold {
            true => {
                (sides[*k].likely_most - sides[*k].least) / sides[*k].least.max(LEAST_PROBABILITY)
            }
            false => (sides[*k].likely_most - sides[*k].least) * (values[k + 1] - values[*k]).abs(),
        };
        let unfinished = (0..brackets.len()).filter(|&k| brackets[k].open_count() > 0);
        let is_close = tally.meets(rtol, f64::INFINITY);
        let certain: Vec<_> =
            sides.iter().map(|&s| Bracketed { likely_most: s.most, ..s }).collect();
        let certain = Tally::of_brackets(&question, &certain);
        let next = match is_close {
            true if certain.meets(rtol, f64::INFINITY) => None,
            true => unfinished.filter(|&k| !is_probed[k]).min(),
            false if work as f64 >= max_work => None,
            false => unfinished.max_by(|a, b| error(a).total_cmp(&error(b))),
        };
        let Some(limit) = next else {
            // A side that is nearly certain would need its digits from the other side.
            let is_rare = |side: &Bracketed| (LEAST_PROBABILITY..0.5).contains(&side.least);
            let is_sound = sides[..possible].iter().skip(always).all(is_rare);
            let is_assumed = is_close && !certain.meets(rtol, f64::INFINITY);
            return is_sound.then_some((if is_assumed { tally } else { certain }, is_assumed));
        };
        is_probed[limit] |= is_close;
        let step = if is_close { Bracket::probe } else { Bracket::split };
        step(&mut brackets[limit], &mut packers[limit], rtol, control);
        sides[limit] = brackets[limit].figures();
        work += packers[limit].take_work() + SUMMED_CELL * brackets[limit].open_count() as u64;
    }
    None
}
