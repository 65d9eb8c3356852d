//! What is measured of the components. Methods and analyses are written against this alone.
//!
//! A measure must sort states into regions, and say whether it is monotone. It may offer more,
//! which makes the methods faster. A method that needs something that is missing stands aside.

mod distance;
pub mod portfolio;
mod router;
pub mod routes;
pub mod traffic;
mod unaided;

use std::sync::Arc;

use crate::control::Control;
use crate::kernel::routing::Traffic;
use crate::kernel::{Lanes, Scratch};
use crate::model::{Chance, Model, Reduced};
use unaided::{Beyond, WholeCells};

pub trait Measure: Send + Sync {
    fn region_count(&self) -> usize;

    /// Whether one more failure never leads to an earlier region.
    fn is_monotone(&self) -> bool;

    /// About the links, or the like, that it looks at to classify a batch.
    fn size(&self) -> usize;

    /// Leaves in `scratch.regions` the `lanes` of each region, and adds to `scratch.work`. Entry `c`
    /// of `up` holds the lanes in which component `c` is up. It may give up once `control` stops.
    fn classify(&self, up: &mut [Lanes], lanes: Lanes, scratch: &mut Scratch, control: &Control);

    /// How many entries of its own it needs in `up`, after those of the components.
    fn spare_entries(&self) -> usize {
        0
    }

    /// Whether each state has an *amount* from 0 to 1, which `classify` leaves in `scratch.amounts`.
    /// The value is then their mean, and the regions have no values of their own.
    fn has_amounts(&self) -> bool {
        false
    }

    /// With amounts: the same measure without them, and with two regions that `amount` divides.
    fn at_amount(&self, _amount: f64) -> Option<Arc<dyn Measure>> {
        None
    }

    /// Offers itself with only the threshold of this number, and no amounts.
    fn at_threshold(&self, _threshold: usize) -> Option<Arc<dyn Measure>> {
        None
    }

    /// Offers pathsets that are likely to work under `chances`. They shorten the partition.
    fn pathsets(&self, _chances: &[Chance]) -> Option<Arc<dyn Pathsets>> {
        None
    }

    /// Offers the network whose distance between terminals this is. That brings reductions, the
    /// exact sweeps, lists of cutsets, and routes to watch in time.
    fn network(&self) -> Option<&Arc<Model>> {
        None
    }

    /// Offers the traffic whose loss this is. That brings loads, and plans that widen links.
    fn traffic(&self) -> Option<&Traffic> {
        None
    }
}

/// What the threads share that look for pathsets.
pub trait Pathsets: Send + Sync {
    fn finder<'a>(&'a self, control: &'a Control) -> Box<dyn PathsetFinder + 'a>;
}

/// What a cell fixes, in steps: each has some components that are up, and one that is down.
pub type Fixed<'a, 'b> = &'a mut dyn Iterator<Item = (&'b [u32], u32)>;

pub trait PathsetFinder: Send {
    /// The cell's region when nothing else fails, the free components that keep it there as long as
    /// they work, and the work done. For a monotone measure that region is `floor` or a later one.
    fn find(&mut self, cell: Fixed, floor: usize) -> (usize, &mut [u32], u64);

    /// The amount of that cell while its pathset works, if the measure has amounts.
    fn amount(&self) -> f64 {
        0.0
    }
}

/// Components that fail independently, and what is measured of them. Clones share both.
#[derive(Clone)]
pub struct System {
    pub chances: Arc<[Chance]>,
    pub measure: Arc<dyn Measure>,
}

impl System {
    pub fn region_count(&self) -> usize {
        self.measure.region_count()
    }

    /// Room for 512 states, with every component up.
    pub fn new_states(&self) -> Vec<Lanes> {
        vec![Lanes::ALL; self.chances.len() + self.measure.spare_entries()]
    }

    /// Splits `lanes` by region. The answer means nothing once `control` has stopped.
    pub fn classify<'a>(
        &self,
        up: &mut [Lanes],
        lanes: Lanes,
        scratch: &'a mut Scratch,
        control: &Control,
    ) -> &'a [Lanes] {
        self.measure.classify(up, lanes, scratch, control);
        &scratch.regions
    }

    /// No state with any probability lies outside these two regions. None if `control` stops.
    pub fn region_range(&self, control: &Control) -> Option<(usize, usize)> {
        let changes = |chance: &Chance| chance.down > 0.0 && chance.up > 0.0;
        if !self.measure.is_monotone() && self.chances.iter().any(changes) {
            return Some((0, self.region_count() - 1));
        }
        let (mut up, mut scratch) = (self.new_states(), Scratch::default());
        for (up, chance) in up.iter_mut().zip(self.chances.iter()) {
            up.set(0, chance.up > 0.0);
            up.set(1, chance.down == 0.0);
        }
        let regions = self.classify(&mut up, Lanes::first(2), &mut scratch, control);
        let region_of = |lane| regions.iter().position(|lanes| lanes.get(lane));
        region_of(0).zip(region_of(1)).filter(|_| !control.stopped())
    }

    /// The same measure under other chances.
    pub fn repriced(&self, chances: &[Chance]) -> Self {
        Self { chances: chances.into(), measure: self.measure.clone() }
    }

    /// The measure's network, under these chances.
    pub fn network(&self) -> Option<Arc<Model>> {
        let model = self.measure.network()?;
        Some(match model.chances[..] == *self.chances {
            true => model.clone(),
            false => Arc::new(Model { chances: self.chances.to_vec(), ..Model::clone(model) }),
        })
    }

    /// With two regions: within the threshold numbered `threshold`, and beyond it.
    pub fn at_threshold(&self, threshold: usize) -> Self {
        let measure = match (self.measure.at_threshold(threshold), self.network()) {
            (Some(measure), _) => measure,
            _ if self.region_count() == 2 => return self.clone(),
            (_, Some(model)) => return model.with_limit(model.limits[threshold]).into(),
            _ => Arc::new(Beyond { measure: self.measure.clone(), threshold }),
        };
        Self { chances: self.chances.clone(), measure }
    }

    /// The region and any amount when nothing is down that can be up. None if `control` stops.
    pub fn intact(&self, control: &Control) -> Option<(usize, f64)> {
        let (mut up, mut scratch) = (self.new_states(), Scratch::default());
        up.iter_mut().zip(self.chances.iter()).for_each(|(up, chance)| up.set(0, chance.up > 0.0));
        let regions = self.classify(&mut up, Lanes::first(1), &mut scratch, control);
        let region = regions.iter().position(|lanes| lanes.any()).filter(|_| !control.stopped())?;
        Some((region, scratch.amounts.first().copied().unwrap_or(0.0)))
    }

    /// A smaller system with the same probability for every region, and how it came about. The
    /// components in `keep` are neither merged nor dropped. With no network, nothing changes.
    pub fn reduced(&self, keep: &[u32], control: &Control) -> (Self, Option<Reduced>) {
        let reduced = self.network().map(|model| Reduced::new(&model, keep, control));
        (reduced.as_ref().map_or_else(|| self.clone(), |r| r.model.clone().into()), reduced)
    }

    pub fn pathsets(&self) -> Arc<dyn Pathsets> {
        self.measure.pathsets(&self.chances).unwrap_or_else(|| Arc::new(WholeCells(self.clone())))
    }
}
