//! The weighted mean over many services, and each component's part in it, from one set of states.

use std::ops::Range;
use std::sync::Arc;

use crate::control::Control;
use crate::engine::{Certain, Masses, Observations, Question, Tally};
use crate::measures::portfolio::{Service, Standing, share_of};
use crate::methods::failed_states::Choice;
use crate::methods::far_sides::{FarSide, FarSides};
use crate::methods::portfolio::PortfolioStates;
use crate::methods::weighted_states::FailedStates;
use crate::model::Model;

pub struct Mean {
    question: Question,
    /// By region, the share of the services that are in it when nothing is down.
    intact: Vec<f64>,
    sides: FarSides,
    /// How the states are drawn, with repeats.
    pub ways: Vec<&'static str>,
}

impl Mean {
    /// None if nothing is left to chance, if the states cannot be trusted, or if `control` stops.
    pub fn new(
        model: &Model,
        services: &[Service],
        (values, every_threshold): (Vec<f64>, bool),
        choice: Choice,
        seed: u64,
        control: &Control,
    ) -> Option<Self> {
        let (mut samplers, mut ways) = (Vec::<(usize, Arc<dyn FarSide>)>::new(), Vec::new());
        let (mut intact, mut further, mut worst) = (Vec::new(), share_of(services), 0);
        for (threshold, &limit) in model.limits.iter().enumerate() {
            let model = Arc::new(model.with_limit(limit));
            let Standing { always_beyond, uncertain } = Standing::of(&model, services, control);
            let always = share_of(&always_beyond);
            intact.push(std::mem::replace(&mut further, always) - always);
            if !uncertain.is_empty() {
                let seed = seed.wrapping_add((threshold as u64) << 32);
                let states = PortfolioStates::new(model, &uncertain, choice, seed, control)
                    .filter(|states| !(states.is_doubted() || states.is_blind()))?;
                ways.extend(states.ways());
                samplers.push((threshold, Arc::new(states)));
            }
            worst = if always > 0.0 || !uncertain.is_empty() { threshold + 1 } else { worst };
        }
        intact.push(further);
        let possible = intact.iter().position(|&share| share > 0.0)?..worst + 1;
        let chances = model.chances[..].into();
        let sides = FarSides { samplers, chances, reference: 0, last: None, bands: None };
        let question = Question { values, possible, every_threshold };
        (!ways.is_empty() && !control.stopped()).then_some(Self { question, intact, sides, ways })
    }

    /// As [`FarSides::observe`].
    pub fn observe(
        &self,
        seed: u64,
        samples: Range<u64>,
        gains: bool,
        stop: &Control,
    ) -> Observations {
        let seen = self.sides.observe(&self.question, seed, samples, gains, stop);
        Observations { given: self.intact.clone(), ..seen }
    }

    /// A tolerance is for what failures add, since the rest is certain.
    pub fn tally(&self, seen: Option<&Observations>) -> Tally {
        let masses = Masses::new(vec![0.0; self.intact.len()], self.intact.clone());
        let certain = Certain { masses, proofs: vec![], last: None, is_strict: true };
        let mut tally = Tally::of_regions(&self.question, &certain, seen);
        let passing = self.sides.samplers.iter().map(|(k, _)| 1 + self.intact.len() + k);
        let goals = if self.question.every_threshold { passing.collect() } else { vec![0] };
        let scale = |quantity: usize| {
            let whole = tally.estimates[quantity].origin + tally.estimates[quantity].offset;
            seen.map_or(0.0, |seen| seen.columns[quantity].mean.abs().min(whole.abs()))
        };
        tally.goals = goals.into_iter().map(|quantity| (quantity, scale(quantity))).collect();
        tally
    }
}
