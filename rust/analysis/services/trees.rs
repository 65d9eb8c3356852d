//! A small partition for each service, on the links that are near enough to matter to it.
//!
//! Pilot samples decide how far a tree grows and how many samples it needs. The answer comes from
//! fresh ones.

use super::{Request, Service};
use crate::control::Control;
use crate::costs::frontier::{
    FIRST_TREE_WORK, PILOT_SHARE, SAMPLING_PER_GROWTH, TREE_BYTES_PER_WORK, TREE_GROWTH,
};
use crate::engine::threads::in_order;
use crate::engine::{
    Certain, KnownLast, Masses, Observations, Question, SAMPLE_MARGIN, Tally, sample_until_precise,
};
use crate::kernel::LANES;
use crate::measures::System;
use crate::methods::partition::{OpenCells, Partition};
use crate::methods::sampling::{self, Sampler};
use crate::model::{Chance, LEAST_PROBABILITY, Model, Reduced};

/// A tree on no more components than this has a fair chance of being finished cheaply.
const SMALL_TREE: usize = 32;
/// Below this chance of being connected, the regions before the last would lose their digits.
const LEAST_CONNECTED: f64 = 1e-3;
/// A difference is exact only if it is at least this share of what it was taken from.
const LEAST_DIFFERENCE: f64 = 1e-3;

/// Each service's tally, and whether `max_work` changed it. None for one that may have underflowed.
/// If `control` stops, the later services are left out.
pub fn solve(
    model: &Model,
    services: &[Service],
    request: &Request,
    control: &Control,
) -> Vec<Option<(Tally, bool)>> {
    let job = |(): &mut (), index| solve_one(model, &services[index as usize], request, control);
    in_order(0..services.len() as u64, control, || (), job)
}

fn solve_one(
    model: &Model,
    service: &Service,
    request: &Request,
    control: &Control,
) -> Option<(Tally, bool)> {
    let tree = |cut_off: Option<f64>| {
        let limits = if cut_off.is_some() { model.finite_limits() } else { &model.limits };
        let (terminals, limits) = (service.terminals.to_vec(), limits.to_vec());
        ServiceTree::new(&Model { terminals, limits, ..model.clone() }, cut_off, request, control)
    };
    let usable = |chance: &Chance| chance.up > LEAST_CONNECTED && model.limits.len() > 1;
    let mut own = tree(service.connected.filter(usable).map(|chance| chance.down))?;
    let mut tally = own.estimate(service.seed)?;
    if tally.samples == 0 && !tally.is_exact {
        // "Connected but far" was a difference that kept too few digits. A whole tree has them all.
        let mut whole = tree(None)?;
        whole.grow(request.exact_work);
        tally = Some(whole.tally(&whole.cells()?, None)).filter(|t| t.is_exact).unwrap_or(tally);
        own.is_capped |= whole.is_capped;
    }
    Some((tally, own.is_capped))
}

/// One service's partition.
struct ServiceTree<'a> {
    partition: Partition,
    /// The best and the worst of the tree's regions that have any probability.
    extremes: (usize, usize),
    question: Question,
    /// The exact chance of being cut off. With it, the tree's last region stands for two of the
    /// service's: connected but beyond every limit, and cut off.
    last: Option<KnownLast>,
    spent: f64,
    /// Whether more `max_work` would have changed anything.
    is_capped: bool,
    request: &'a Request,
    control: &'a Control,
}

impl<'a> ServiceTree<'a> {
    fn new(
        model: &Model,
        cut_off: Option<f64>,
        request: &'a Request,
        control: &'a Control,
    ) -> Option<Self> {
        let system = System::from(Reduced::new(model, &[], control).model);
        let (best, worst) = system.region_range(control)?;
        let (values, every_threshold) = (request.values.clone(), request.every_threshold);
        let possible = best..if cut_off.is_some() { values.len() } else { worst + 1 };
        let question = Question { values, possible, every_threshold };
        let last =
            cut_off.map(|probability| KnownLast { probability, stand_in: model.last_region() });
        let (partition, extremes) = (Partition::new(system), (best, worst));
        let (spent, is_capped) = (0.0, false);
        Some(Self { partition, extremes, question, last, spent, is_capped, request, control })
    }

    /// Returns whether it could grow further.
    fn grow(&mut self, wanted: f64) -> bool {
        let (work, bytes) =
            (wanted.min(self.request.max_work / 2.0), TREE_BYTES_PER_WORK * self.request.max_work);
        let done = self.partition.grow(work, bytes, self.control);
        self.spent += done;
        self.is_capped |= (work < wanted && done >= work) || 2.0 * self.partition.bytes() > bytes;
        done >= work
    }

    /// None if `control` stops, or a region that is possible seems to have no probability.
    fn cells(&self) -> Option<OpenCells> {
        let cells = self.partition.sampler(self.control)?;
        let (Masses { settled, open, .. }, (best, worst)) = (self.masses(&cells), self.extremes);
        (settled[best].min(settled[worst]) + open.iter().sum::<f64>() >= LEAST_PROBABILITY)
            .then_some(cells)
    }

    /// By the service's regions.
    fn masses(&self, cells: &OpenCells) -> Masses {
        let (mut masses, (best, worst)) = (cells.masses(), self.extremes);
        if best == worst {
            masses.settled = (0..=best).map(|region| f64::from(region == best)).collect();
            masses.open.clear();
        }
        masses.settled.resize(self.question.values.len(), 0.0);
        masses.open.resize(self.question.values.len(), 0.0);
        masses
    }

    fn tally(&self, cells: &OpenCells, seen: Option<&Observations>) -> Tally {
        let mut masses = self.masses(cells);
        if let Some(KnownLast { probability, stand_in }) = self.last {
            let (beyond, is_settled) =
                (masses.settled[stand_in], masses.open.iter().all(|&m| m == 0.0));
            if is_settled && beyond - probability >= LEAST_DIFFERENCE * beyond {
                masses.settled = KnownLast::given(self.last, masses.settled);
            } else {
                masses.open[stand_in] += std::mem::take(&mut masses.settled[stand_in]);
            }
        }
        let last = self.last.map(|last| last.probability);
        let certain = Certain { masses, proofs: vec![], last, is_strict: true };
        Tally::of_regions(&self.question, &certain, seen)
    }

    /// At least `count` fresh samples. None if `control` stops.
    fn sample(&self, cells: &OpenCells, seed: u64, count: f64) -> Option<Observations> {
        let count = (count as u64).max(1).next_multiple_of(LANES as u64);
        let counts = sampling::count(cells, seed, 0..count, false, self.control);
        let masses = self.masses(cells);
        let seen = Observations::of_counts(&self.question, &masses, self.last, &counts.regions);
        (!self.control.stopped()).then_some(Observations { work: counts.work, ..seen })
    }

    fn estimate(&mut self, seed: u64) -> Option<Tally> {
        let Request { rtol, max_work, exact_work, .. } = *self.request;
        let mut seeds = (0..).map(|turn| seed.wrapping_add(turn));
        let is_small = self.partition.system.chances.len() <= SMALL_TREE;
        let mut step = FIRST_TREE_WORK.max(if is_small { exact_work } else { 0.0 });
        let mut sample_work = f64::INFINITY;
        let (cells, needed) = loop {
            let can_grow = self.extremes.0 < self.extremes.1 && self.grow(step);
            let cells = self.cells()?;
            if self.masses(&cells).open.iter().all(|&mass| mass == 0.0) {
                return Some(self.tally(&cells, None));
            }
            let pilot =
                self.sample(&cells, seeds.next()?, PILOT_SHARE * self.spent / sample_work)?;
            sample_work = pilot.work as f64 / pilot.samples as f64;
            self.spent += pilot.work as f64;
            let needed = SAMPLE_MARGIN * self.tally(&cells, Some(&pilot)).samples_for(rtol);
            step = TREE_GROWTH * self.spent;
            let is_worthwhile = can_grow && needed * sample_work > SAMPLING_PER_GROWTH * self.spent;
            if !is_worthwhile || 2.0 * (self.spent + step) > max_work {
                self.is_capped |= is_worthwhile;
                break (cells, needed);
            }
        };
        let affordable = (max_work - self.spent).max(0.0) / sample_work;
        // If another method will have to finish, a few samples give a figure in case it cannot.
        let most = if needed > affordable { PILOT_SHARE * affordable } else { affordable };
        let mut seen = None::<Observations>;
        sample_until_precise(needed, rtol, most, |wanted| {
            self.is_capped |= wanted >= most;
            let lacking = wanted - seen.as_ref().map_or(0.0, |seen| seen.samples as f64);
            let more = self.sample(&cells, seeds.next()?, lacking)?;
            seen = Some(seen.as_ref().map_or_else(|| more.clone(), |seen| seen.merged(&more)));
            Some(self.tally(&cells, seen.as_ref()))
        });
        Some(self.tally(&cells, seen.as_ref()))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{enumerate, grid, random_model};

    #[test]
    fn every_region_is_within_its_bounds_and_five_errors_of_enumeration() {
        let (mut sampled, mut exact) = (0, 0);
        // Random models are mostly solved exactly. This one is sampled, and a whole tree is its truth.
        let (mut mesh, control) = (grid(4, 0.2, vec![0, 15], 0.0), Control::default());
        mesh.limits = vec![6.0, 8.0, f64::INFINITY];
        let mut whole = Partition::new(mesh.clone().into());
        whole.grow(f64::INFINITY, 1e9, &control);
        let cells = whole.sampler(&control).unwrap();
        for seed in 0..400 {
            let mut model = if seed % 5 == 0 { mesh.clone() } else { random_model(seed, 10) };
            model.terminals.truncate(2);
            let truth = if seed % 5 == 0 { cells.masses().settled } else { enumerate(&model) };
            let down = truth[truth.len() - 1];
            let is_known =
                seed % 2 == 0 && down > 0.0 && model.finite_limits().len() < model.limits.len();
            let connected = is_known.then_some(Chance { down, up: 1.0 - down });
            let service =
                Service { terminals: [model.terminals[0], model.terminals[1]], connected, seed };
            let values =
                (0..truth.len()).map(|region| f64::from(region + 1 == truth.len())).collect();
            let max_work = [3e3, 1e7][seed as usize / 2 % 2];
            let request =
                Request { values, every_threshold: false, rtol: 0.05, max_work, exact_work: 0.0 };
            let (tally, _) = solve(&model, &[service], &request, &control).remove(0).unwrap();
            for (found, truth) in tally.estimates[1..].iter().zip(&truth) {
                let (truth, rounding) = (truth - found.origin, 1e-12);
                let is_bounded = (found.least - rounding..found.most + rounding).contains(&truth);
                let is_near = (found.offset - truth).abs() <= 2.5 * found.half_width() + rounding;
                assert!(is_bounded && is_near, "seed {seed}");
            }
            sampled += usize::from(tally.samples > 0);
            exact += usize::from(tally.is_exact);
        }
        assert!(sampled > 30 && exact > 100, "{sampled} were sampled and {exact} exact");
    }
}
