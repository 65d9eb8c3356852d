//! Comparing choices on samples, which are kept for as long as they are in use.

use std::sync::Arc;

use rand::Rng;
use rustc_hash::FxHashSet;

use super::bundles::bundles;
use super::exact::ExactValues;
use super::judge::{CLEAR_LEAD, Candidate, Judge, ROUNDING, Shared};
use super::offers::{Grading, Objective, sorted};
use super::sample::{Gains, Sample, ValueStep};
use crate::control::Control;
use crate::costs::plans::MOST_HALVING_WORK;
use crate::measures::portfolio::{NamedService, Standing};
use crate::methods::failed_states::Choice;

/// The batches in each round of successive halving. The last resolves about 0.2% of the value.
const HALVING_BATCHES: [usize; 4] = [2, 6, 18, 54];
/// One in this many candidates goes on to the next round, and never fewer than this.
const HALVING_CUT: usize = 4;
/// The batches on each side when two whole choices are compared.
const COMPARISON_BATCHES: [usize; 4] = [6, 18, 54, 108];
/// The batches behind a gain that is reported. A gain of 1% of the value is then good to a tenth.
const APPRAISAL_BATCHES: usize = 18;
/// A sample serves later choices too, until less than this share of its states still fail.
const LEAST_SURVIVING: f64 = 0.4;
/// A challenger whose value seems this many times the incumbent's is not worth a sample of its own.
const HOPELESS: f64 = 1.05;
/// The rounds of a rough halving or comparison.
const ROUGH_ROUNDS: usize = 2;
const MOST_SAMPLES: usize = 32;
const MOST_KEPT_BYTES: usize = 200 << 20;

pub struct Comparer {
    shared: Shared,
    source: Choice,
    exact: ExactValues,
    steps: Vec<Arc<ValueStep>>,
    /// The one in use is the last.
    samples: Vec<Sample>,
}

impl Comparer {
    pub fn new(shared: Shared, source: Choice, control: &Control) -> Self {
        let offers = &shared.offers;
        let everything: Vec<u32> = offers.all().collect();
        let chances = offers.best_chances(&[], &everything);
        let system = offers.system.repriced(&chances);
        let Objective { values, services, .. } = &offers.objective;
        // No choice changes the probability of being beyond a limit that the best one cannot meet.
        let best = system.region_range(control).map_or(0, |(best, _)| best);
        let rises = values.windows(2).map(|pair| pair[1] - pair[0]);
        let steps = rises.enumerate().filter(|&(_, rise)| rise != 0.0);
        let steps = steps.filter_map(|(threshold, rise)| {
            let system = system.at_threshold(threshold);
            let Some(model) = system.network().filter(|_| !services.is_empty()) else {
                let step = ValueStep { threshold, rise, system, services: Vec::new() };
                return (threshold >= best).then(|| Arc::new(step));
            };
            let lost = Standing::of(&model, services, control).always_beyond;
            let lost: FxHashSet<_> = lost.iter().map(|service| service.ends).collect();
            let open = services.iter().filter(|service| !lost.contains(&service.ends));
            let (system, services) = (NamedService::system(model), open.copied().collect());
            let step = ValueStep { threshold, rise, system, services };
            (!step.services.is_empty()).then(|| Arc::new(step))
        });
        let steps = steps.collect();
        Self { shared, source, exact: ExactValues::default(), steps, samples: Vec::new() }
    }

    fn rounds(&self, batches: [usize; 4]) -> impl Iterator<Item = usize> + use<> {
        batches.into_iter().take(if self.shared.is_rough { ROUGH_ROUNDS } else { batches.len() })
    }

    /// With the charge for its cost.
    fn exact_value(&mut self, choice: &[u32], control: &Control) -> Option<f64> {
        let value = self.exact.of(&self.shared.offers, choice, &mut self.shared.work, control)?;
        Some(value + self.shared.offers.charge(choice))
    }

    fn gains(
        &mut self,
        choice: &[u32],
        rivals: &[Grading],
        count: usize,
        control: &Control,
    ) -> Gains {
        let sample = self.samples.last_mut().expect("a sample is in use");
        self.shared.work += sample.grow(&self.shared.offers, count, control);
        let gains = sample.gains(&self.shared.offers, choice, rivals, count, control);
        self.shared.work += gains.work;
        gains
    }

    /// What adding each of the offers to `choice` would rescue, in `count` batches.
    fn rescues(&mut self, choice: &[u32], added: &[u32], count: usize, control: &Control) -> Gains {
        let grading = self.shared.offers.grading(choice);
        let rival = |&offer: &u32| self.shared.offers.regraded((choice, &grading), &[offer]);
        self.gains(choice, &added.iter().map(rival).collect::<Vec<_>>(), count, control)
    }

    fn exact_leader(
        &mut self,
        choice: &[u32],
        field: &[Candidate],
        control: &Control,
    ) -> Option<(usize, f64)> {
        let (now, mut scores) = (self.exact_value(choice, control)?, Vec::new());
        for Candidate { offers, price } in field {
            scores.push((now - self.exact_value(&[choice, offers].concat(), control)?) / price);
        }
        scores.into_iter().enumerate().max_by(|a, b| a.1.total_cmp(&b.1))
    }

    /// By how much the value of `challenger` is the lower, plus a `head_start`, with a standard error.
    ///
    /// The difference is what one choice rescues of the other's failures, less the reverse. The
    /// failures that they share cancel without being counted. The sample in use serves for both if
    /// it can, and otherwise each needs its own.
    fn sampled_lead(
        &mut self,
        challenger: &[u32],
        incumbent: &[u32],
        head_start: f64,
        control: &Control,
    ) -> (f64, f64) {
        let mut is_shared = false;
        if self.covers(challenger) {
            let own = self.gains(challenger, &[], COMPARISON_BATCHES[0], control);
            is_shared = self.covers(incumbent) && own.surviving >= LEAST_SURVIVING / 2.0;
            if !is_shared && self.shared.offers.values_rise() {
                self.sample_at(incumbent, control);
                let other = self.gains(incumbent, &[], COMPARISON_BATCHES[0], control);
                let error = own.error_of(own.remaining).hypot(other.error_of(other.remaining));
                if own.remaining > HOPELESS * other.remaining + head_start + CLEAR_LEAD * error {
                    return (head_start + other.remaining - own.remaining, error);
                }
            }
        }
        let (mut lead, mut error) = (0.0, 0.0);
        for count in self.rounds(COMPARISON_BATCHES) {
            let [won, lost] =
                [(incumbent, challenger), (challenger, incumbent)].map(|(own, other)| {
                    if !is_shared {
                        self.sample_at(own, control);
                    }
                    let gains = self.gains(
                        own,
                        &[self.shared.offers.difference(own, other)],
                        count,
                        control,
                    );
                    (gains.rescued[0], gains.error_of(gains.rescued[0]))
                });
            (lead, error) = (head_start + won.0 - lost.0, won.1.hypot(lost.1));
            if lead > CLEAR_LEAD * error || lead < -CLEAR_LEAD / 2.0 * error {
                break;
            }
        }
        (lead, error)
    }

    /// Whether every state in which `choice` fails is among those that the sample in use draws.
    fn covers(&self, choice: &[u32]) -> bool {
        let is_part = |sample: &Sample| sample.choice.iter().all(|offer| choice.contains(offer));
        self.samples.last().is_some_and(is_part)
            && !choice.iter().any(|&offer| self.shared.offers.does_harm(offer))
    }
}

impl Judge for Comparer {
    fn shared(&self) -> &Shared {
        &self.shared
    }

    fn shared_mut(&mut self) -> &mut Shared {
        &mut self.shared
    }

    fn sample_at(&mut self, choice: &[u32], control: &Control) {
        let choice = sorted(choice);
        if let Some(place) = self.samples.iter().position(|sample| sample.choice == choice) {
            return self.samples[place..].rotate_left(1);
        }
        let bytes = |samples: &[Sample]| samples.iter().map(Sample::bytes).sum::<usize>();
        while self.samples.len() >= MOST_SAMPLES || bytes(&self.samples) > MOST_KEPT_BYTES {
            self.samples.remove(0);
        }
        let seed = self.shared.random.next_u64();
        let (sample, work) =
            Sample::new(&self.shared.offers, &self.steps, &choice, self.source, seed, control);
        self.shared.is_doubted |= sample.is_doubted();
        self.samples.push(sample);
        self.shared.work += work;
    }

    fn forget(&mut self) {
        self.samples.clear();
    }

    /// Draws anew if `choice`, which holds the sample's own, has rescued most of the sample in use.
    fn follow(&mut self, choice: &[u32], control: &Control) -> bool {
        let is_spent =
            self.gains(choice, &[], HALVING_BATCHES[0], control).surviving < LEAST_SURVIVING;
        if is_spent {
            self.sample_at(choice, control);
        }
        is_spent
    }

    fn bundles(
        &mut self,
        choice: &[u32],
        open: &[u32],
        room: f64,
        control: &Control,
    ) -> Vec<Vec<u32>> {
        let sample = self.samples.last_mut().expect("a sample is in use");
        self.shared.work += sample.grow(&self.shared.offers, HALVING_BATCHES[0], control);
        let seed = self.shared.random.next_u64();
        let (found, work) = bundles(&self.shared.offers, sample, choice, open, room, seed, control);
        self.shared.work += work;
        found
    }

    fn gaining(&mut self, choice: &[u32], control: &Control) -> Vec<(u32, f64)> {
        let all: Vec<u32> = self.shared.offers.all().collect();
        let gains = self.rescues(choice, &all, HALVING_BATCHES[0], control).rescued;
        all.into_iter().zip(gains).filter(|&(_, gain)| gain > 0.0).collect()
    }

    fn gains_beside(
        &mut self,
        choice: &[u32],
        added: &[u32],
        control: &Control,
    ) -> Vec<(f64, f64)> {
        self.shared.is_rough = false;
        self.sample_at(choice, control);
        let gains = self.rescues(choice, added, APPRAISAL_BATCHES, control);
        let each = added.iter().zip(&gains.rescued).map(|(&offer, &gain)| {
            // A sample shows what an offer rescues, but not the failures that it would bring.
            let (gain, error) = match self.shared.offers.does_harm(offer) {
                true => self.sampled_lead(&[choice, &[offer]].concat(), choice, 0.0, control),
                false => (gain, gains.error_of(gain)),
            };
            (gain, error.hypot(gains.resolution).hypot(gain * gains.scale_error))
        });
        each.collect()
    }

    fn loss(&mut self, choice: &[u32], control: &Control) -> f64 {
        self.sample_at(choice, control);
        self.gains(choice, &[], HALVING_BATCHES[1], control);
        self.samples.last().map_or(0.0, Sample::loss)
    }

    /// By successive halving (Karnin, Koren and Somekh, 2013): the more promising, the more batches.
    fn best_candidate(
        &mut self,
        choice: &[u32],
        mut field: Vec<Candidate>,
        control: &Control,
    ) -> Option<Vec<u32>> {
        let (grading, before) = (self.shared.offers.grading(choice), self.shared.work);
        let mut leader = None;
        for count in self.rounds(HALVING_BATCHES) {
            let rivals: Vec<_> = field
                .iter()
                .map(|c| self.shared.offers.regraded((choice, &grading), &c.offers))
                .collect();
            let gains = self.gains(choice, &rivals, count, control);
            if control.stopped() {
                break;
            }
            let scored = field.into_iter().zip(&gains.rescued).map(|(candidate, &gain)| {
                let net = gain - self.shared.offers.charge(&candidate.offers);
                (net / candidate.price, gains.error_of(gain) / candidate.price, candidate)
            });
            let mut scored: Vec<_> = scored.collect();
            let gaining = scored.iter().filter(|entry| entry.0 > 0.0);
            let best = gaining.reduce(|a, b| if b.0 > a.0 { b } else { a });
            leader = best.map(|(.., candidate)| candidate.offers.clone());
            if let Some(&(lead, lead_error, _)) = best {
                scored.retain(|&(score, error, Candidate { price, .. })| {
                    lead - score
                        <= CLEAR_LEAD * (lead_error.hypot(error) + gains.resolution / price)
                });
                scored.sort_by(|a, b| (b.0 + b.1).total_cmp(&(a.0 + a.1)));
                scored.truncate((rivals.len() / HALVING_CUT).max(HALVING_CUT));
            }
            if (leader.is_some() && scored.len() == 1)
                || self.shared.work - before > MOST_HALVING_WORK
            {
                break;
            }
            field = scored.into_iter().map(|(.., candidate)| candidate).collect();
            if field.len() <= HALVING_CUT
                && leader.is_some()
                && let Some((place, score)) = self.exact_leader(choice, &field, control)
            {
                return (score > 0.0).then(|| field.swap_remove(place).offers);
            }
        }
        leader
    }

    fn lead(&mut self, challenger: &[u32], incumbent: &[u32], control: &Control) -> (f64, f64) {
        let exact = self.exact_value(incumbent, control).and_then(|held| {
            let (lead, error) =
                (held - self.exact_value(challenger, control)?, ROUNDING * held.abs());
            Some((if lead.abs() > error { lead } else { 0.0 }, error))
        });
        let saved = self.shared.offers.charge(incumbent) - self.shared.offers.charge(challenger);
        exact.unwrap_or_else(|| self.sampled_lead(challenger, incumbent, saved, control))
    }
}
