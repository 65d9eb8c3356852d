//! The paper's method: settle the events of some pathsets and cutsets exactly, and sample the rest.
//!
//! A region's event is that one of its pathsets operates and one of its cutsets fails. The events
//! exclude each other and each lies within its region. So a region's probability is that of its
//! event, plus the open mass times its share of the states drawn given that no event holds. That is
//! unbiased whatever the sets are (Robledo and Sartor, INRIA research report 8267, 2013).

mod cubes;
mod diagram;
mod formula;
mod gates;
mod order;
mod polynomial;
pub mod search;
mod sequential;
mod table;
#[cfg(test)]
mod tests;

use std::sync::Arc;

pub use formula::{Formula, RegionSets};
pub use polynomial::MOST_SHARED;
pub use table::MOST_VARIABLES as MOST_IN_TABLE;

use super::sampling::Sampler;
use crate::control::Control;
use crate::costs::kernel::{DIAGRAM_NODE_WORK, GATE_WORK};
use crate::engine::Masses;
use crate::kernel::{BernoulliSampler, LANES, Lanes, Stream};
use crate::measures::System;
use crate::model::{Chance, Model, Reduced};
use cubes::Cubes;
use diagram::Diagram;
use sequential::Sequential;
use table::Table;

/// Giving up on a diagram then takes a few tenths of a second.
const MOST_NODES: u64 = 1 << 17;
/// A diagram of this size takes a few milliseconds to make, and little time per sample.
const FEW_NODES: u64 = 1 << 14;

/// Cubes take up to a millisecond to set up, and save about a microsecond per batch.
const FEWEST_BATCHES_FOR_CUBES: f64 = 500.0;

/// A way to draw the variables of a formula, given that none of its events holds.
trait Procedure: Send + Sync {
    /// What one draw costs, in about nanoseconds.
    fn work(&self) -> f64;

    /// Whether `draw` expects the variables to have been drawn as they are, and changes only some.
    fn amends(&self) -> bool {
        false
    }

    /// Sets `up[places[variable]]` for every variable.
    fn draw(&self, stream: &mut Stream, places: &[u32], up: &mut [Lanes], control: &Control);
}

#[derive(Clone, Copy, Debug)]
pub enum SamplerChoice {
    Sequential,
    Table,
    /// Whichever takes less work for so many samples, set-up included.
    Cheaper {
        samples: f64,
    },
}

/// What a formula settles, and how to draw from the rest.
pub struct SamplingPlan {
    /// By region.
    settled: Vec<f64>,
    open: f64,
    procedure: Arc<dyn Procedure>,
}

impl SamplingPlan {
    /// None if the formula is beyond the chosen procedure, or `control` stops.
    pub fn new(formula: &Formula, choice: SamplerChoice, control: &Control) -> Option<Self> {
        match choice {
            _ if formula.size() == 0 => Self::table(formula, || false),
            SamplerChoice::Table => Self::table(formula, || control.stopped()),
            SamplerChoice::Sequential => Self::diagram(formula, MOST_NODES, 0.0, control)
                .or_else(|| polynomial::plan(formula, control)),
            SamplerChoice::Cheaper { samples } => {
                let batches = samples / LANES as f64;
                let Some(setup) = Table::setup_work(formula) else {
                    return Self::diagram(formula, MOST_NODES, batches, control)
                        .or_else(|| polynomial::plan(formula, control));
                };
                let table_work = setup + batches * table::DRAW_WORK;
                let most_nodes = (table_work as u64 / DIAGRAM_NODE_WORK).min(MOST_NODES);
                Self::diagram(formula, most_nodes, batches, control)
                    .filter(|plan| batches * plan.procedure.work() <= table_work)
                    .or_else(|| Self::new(formula, SamplerChoice::Table, control))
            }
        }
    }

    pub fn masses(&self) -> Masses {
        let settled: Vec<f64> = self.settled.iter().map(|mass| mass.min(1.0)).collect();
        let mut open = vec![0.0; settled.len()];
        open[0] = self.open.min(1.0);
        Masses::new(settled, open)
    }

    /// It draws by cubes if that saves work over so many `batches`.
    fn diagram(
        formula: &Formula,
        most_nodes: u64,
        batches: f64,
        control: &Control,
    ) -> Option<Self> {
        let diagram = Diagram::new(formula, most_nodes, &mut 0, control)?;
        let sequential = Sequential::new(&diagram, &formula.chances);
        let cubes = (batches >= FEWEST_BATCHES_FOR_CUBES).then(|| diagram.cubes(&formula.chances));
        let cubes = cubes.flatten().and_then(|cubes| Cubes::new(&cubes, formula.size()));
        let first_draw = BernoulliSampler::new(&formula.chances).work();
        let procedure: Arc<dyn Procedure> = match cubes {
            Some(cubes) if first_draw + cubes.work() < sequential.work() => Arc::new(cubes),
            _ => Arc::new(sequential),
        };
        Some(Self { settled: diagram.settled, open: diagram.open, procedure })
    }

    fn table(formula: &Formula, stopped: impl Fn() -> bool) -> Option<Self> {
        Table::setup_work(formula)?;
        let table = Table::new(formula, stopped)?;
        Some(Self { settled: table.settled.clone(), open: table.open, procedure: Arc::new(table) })
    }
}

/// Whether the sequential procedure is quick to set up and bit-sliced.
pub fn has_small_diagram(formula: &Formula, control: &Control) -> bool {
    formula.size() == 0 || Diagram::new(formula, FEW_NODES, &mut 0, control).is_some()
}

pub struct Conditional {
    system: System,
    plan: SamplingPlan,
    /// By variable, its component in `system`.
    places: Vec<u32>,
    /// For the components that the procedure does not draw by itself.
    bernoulli: BernoulliSampler,
}

impl Conditional {
    pub fn new(model: &Model, formula: &Formula, plan: SamplingPlan, control: &Control) -> Self {
        let mut reduced = Reduced::new(model, &formula.components, control);
        if plan.procedure.amends() {
            // Merging makes equal components unequal, and those can be slower to draw.
            let work = |model: &Model| {
                let joining = GATE_WORK * model.components_of.items().len() as u64;
                BernoulliSampler::new(&model.chances).work() + joining as f64
            };
            if work(model) < work(&reduced.model) {
                reduced =
                    Reduced::new(model, &Vec::from_iter(0..model.chances.len() as u32), control);
            }
        }
        let kept = |&component: &u32| reduced.index_of(component).expect("it was kept");
        let places: Vec<u32> = formula.components.iter().map(kept).collect();
        let mut chances = reduced.model.chances.clone();
        if !plan.procedure.amends() {
            places.iter().for_each(|&place| chances[place as usize] = Chance::ALWAYS_UP);
        }
        let bernoulli = BernoulliSampler::new(&chances);
        Self { system: reduced.model.into(), plan, places, bernoulli }
    }
}

impl Sampler for Conditional {
    fn system(&self) -> &System {
        &self.system
    }

    fn masses(&self) -> Masses {
        self.plan.masses()
    }

    fn draw(&self, stream: &mut Stream, up: &mut [Lanes], control: &Control) -> u64 {
        self.bernoulli.draw(stream, up);
        self.plan.procedure.draw(stream, &self.places, up, control);
        (self.bernoulli.work() + self.plan.procedure.work()) as u64
    }
}
