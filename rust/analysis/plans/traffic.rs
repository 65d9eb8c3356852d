//! Comparing choices by the traffic that they lose.
//!
//! Choices that build the same links are compared on one set of [`LossyStates`]. A new link moves
//! the paths, and may overflow or cause others to, so each set of them needs states of its own.

use std::collections::BTreeMap;

use rand::RngExt;

use super::judge::{Candidate, Judge, ROUNDING, Shared};
use super::lossy_states::{LossyStates, Noisy};
use super::offers::sorted;
use crate::control::Control;
use crate::costs::routing::KNOWN_LOSS;
use crate::methods::failed_states::Choice;

/// The relative standard error of the loss that the states aim at, with nothing built. Most plans
/// take most of that loss away, and the rest must still be told apart.
const PRECISION: f64 = 0.002;
/// The same with links built, and their share of the work. A search tries many such networks.
const BUILT: (f64, f64) = (0.01, 1.0 / 32.0);
const MOST_NETWORKS: usize = 128;
/// At each step, this many of the candidates that build are looked at again.
const SECOND_LOOKS: usize = 3;
/// Bundles are sought in this many of the states that lose most.
const STATES_FOR_BUNDLES: usize = 128;

pub struct TrafficJudge {
    shared: Shared,
    source: Choice,
    seed: u64,
    /// By the components that are never up. The one that was used last is the last.
    networks: Vec<(Vec<u32>, LossyStates)>,
    /// By candidate that builds, the most that it has seemed to gain.
    hopes: BTreeMap<Vec<u32>, f64>,
}

impl TrafficJudge {
    pub fn new(mut shared: Shared, source: Choice) -> Self {
        let seed = shared.random.random();
        Self { shared, source, seed, networks: Vec::new(), hopes: BTreeMap::new() }
    }

    /// Puts the states for `choice` last. None if `control` stops.
    fn prepare(&mut self, choice: &[u32], control: &Control) -> Option<()> {
        let Self { shared: Shared { offers, work, .. }, source, networks, .. } = self;
        let absent = offers.absent(choice);
        if let Some(place) = networks.iter().position(|(key, _)| *key == absent) {
            networks[place..].rotate_left(1);
            return Some(());
        }
        if networks.len() >= MOST_NETWORKS {
            networks.remove(usize::from(networks[0].0 == offers.absent(&[])));
        }
        let (precision, share) =
            if absent == offers.absent(&[]) { (PRECISION, 1.0) } else { BUILT };
        let aim = (precision, share * source.most_work, source.most_bytes);
        let chances = offers.worst_chances(&absent);
        networks.push((absent, LossyStates::new(offers, chances, aim, self.seed, work, control)?));
        Some(())
    }

    /// As [`LossyStates::gains`].
    fn gains(&mut self, choice: &[u32], added: &[&[u32]], stop: &Control) -> (Noisy, Vec<Noisy>) {
        match self.prepare(choice, stop).and(self.networks.last_mut()) {
            Some((_, states)) => {
                states.gains(&self.shared.offers, choice, added, &mut self.shared.work, stop)
            }
            None => ((0.0, 0.0), vec![(0.0, 0.0); added.len()]),
        }
    }

    fn builds(&self, choice: &[u32], added: &[u32]) -> bool {
        let offers = &self.shared.offers;
        added.iter().any(|&offer| offers.may_build(offer))
            && offers.absent(choice) != offers.absent(&[choice, added].concat())
    }

    /// By how much the value of `to` is below that of `from`.
    fn fall(&mut self, from: &[u32], to: &[u32], control: &Control) -> Noisy {
        let [(before, first), (after, second)] =
            [from, to].map(|choice| self.gains(choice, &[], control).0);
        let are_alike = self.shared.offers.absent(from) == self.shared.offers.absent(to);
        let error = if are_alike { ROUNDING * before } else { first.hypot(second) };
        (if (before - after).abs() > ROUNDING * before { before - after } else { 0.0 }, error)
    }

    /// Bottlenecks in a row must all be widened before any gains. Each costly state gets the offers
    /// that relieve it, and gives up those that it can do without, the dearest first.
    fn widening_bundles(&mut self, choice: &[u32], open: &[u32]) -> BTreeMap<Vec<u32>, f64> {
        let (Shared { offers, work, .. }, mut found) = (&mut self.shared, BTreeMap::new());
        let Some((_, states)) = self.networks.last_mut() else { return found };
        let mut open = open.to_vec();
        open.retain(|&offer| !offers.widenings[offer].is_empty() && !offers.may_build(offer));
        open.sort_by(|&a, &b| offers.cost(&[b]).total_cmp(&offers.cost(&[a])));
        let mut router = states.router();
        for (state, weight) in states.costliest(offers, choice, STATES_FOR_BUNDLES) {
            let mut outcome = |bundle: &[u32]| {
                *work += (KNOWN_LOSS * (1 + choice.len() + bundle.len()) as u64) as f64;
                let found = state.outcome(&offers.wider(&[choice, bundle].concat()), &mut *router);
                (found.loss, found.bottlenecks.clone())
            };
            let ((now, mut links), mut bundle, mut least) = (outcome(&[]), Vec::new(), 1.0);
            loop {
                let relieves = |&&offer: &&u32| {
                    bundle.contains(&offer)
                        || offers.widenings[offer].iter().any(|(link, _)| links.contains(link))
                };
                let larger: Vec<u32> = open.iter().filter(relieves).copied().collect();
                if larger.len() == bundle.len() {
                    break;
                }
                ((least, links), bundle) = (outcome(&larger), larger);
            }
            // The first is for all the gain that there is, and the second for half of it.
            for most in [least, (least + now) / 2.0].into_iter().filter(|_| least < now) {
                for offer in bundle.clone() {
                    let rest: Vec<u32> = bundle.iter().copied().filter(|&o| o != offer).collect();
                    if outcome(&rest).0 <= most * (1.0 + ROUNDING) {
                        bundle = rest;
                    }
                }
                *found.entry(sorted(&bundle)).or_default() += weight * (now - most);
            }
        }
        *work += router.take_work() as f64;
        found
    }
}

impl Judge for TrafficJudge {
    fn shared(&self) -> &Shared {
        &self.shared
    }

    fn shared_mut(&mut self) -> &mut Shared {
        &mut self.shared
    }

    /// Each purchase makes other states the costliest, and those call for other bundles.
    fn follow(&mut self, _: &[u32], _: &Control) -> bool {
        true
    }

    fn quick_offers(&self) -> Vec<u32> {
        let (slow, quick): (Vec<u32>, _) =
            self.shared.offers.all().partition(|&offer| self.builds(&[], &[offer]));
        if slow.is_empty() { slow } else { quick }
    }

    fn bundles(
        &mut self,
        choice: &[u32],
        open: &[u32],
        room: f64,
        stop: &Control,
    ) -> Vec<Vec<u32>> {
        self.gains(choice, &[], stop);
        if stop.stopped() {
            return Vec::new();
        }
        let (found, offers) = (self.widening_bundles(choice, open), &self.shared.offers);
        let mut bundles = offers.worthiest(found, room);
        bundles.extend(
            offers.spans_to_new_nodes(open).into_iter().filter(|pair| offers.cost(pair) <= room),
        );
        bundles
    }

    /// Those that build are looked at again only while their best gain so far could win (Minoux, 1978).
    fn best_candidate(
        &mut self,
        choice: &[u32],
        field: Vec<Candidate>,
        control: &Control,
    ) -> Option<Vec<u32>> {
        let offers = self.shared.offers.clone();
        let (mut building, others): (Vec<_>, Vec<_>) =
            field.iter().partition(|candidate| self.builds(choice, &candidate.offers));
        let added: Vec<&[u32]> = others.iter().map(|candidate| &candidate.offers[..]).collect();
        let ((value, _), gains) = self.gains(choice, &added, control);
        let score = |candidate: &Candidate, gain: f64| {
            (gain - ROUNDING * value - offers.charge(&candidate.offers)) / candidate.price
        };
        let scored = others.into_iter().zip(gains).map(|(c, (gain, _))| (score(c, gain), Some(c)));
        let mut best = scored.fold((0.0, None), |a, b| if b.0 > a.0 { b } else { a });
        let hope = |hopes: &BTreeMap<_, f64>, c: &Candidate| {
            hopes.get(&c.offers).map_or(f64::INFINITY, |&gain| score(c, gain.min(value)))
        };
        building.sort_by(|a, b| hope(&self.hopes, b).total_cmp(&hope(&self.hopes, a)));
        let looks = SECOND_LOOKS + building.partition_point(|c| hope(&self.hopes, c).is_infinite());
        for candidate in building.into_iter().take(looks) {
            if hope(&self.hopes, candidate) <= best.0 {
                break;
            }
            let (gain, error) = self.fall(choice, &[choice, &candidate.offers].concat(), control);
            if control.stopped() {
                return None;
            }
            let most = self.hopes.entry(candidate.offers.clone()).or_insert(gain);
            *most = most.max(gain + 2.0 * error);
            if score(candidate, gain - error) > best.0 {
                best = (score(candidate, gain - error), Some(candidate));
            }
        }
        best.1.filter(|_| !control.stopped()).map(|candidate| candidate.offers.clone())
    }

    fn lead(&mut self, challenger: &[u32], incumbent: &[u32], control: &Control) -> (f64, f64) {
        let ((fall, error), offers) =
            (self.fall(incumbent, challenger, control), &self.shared.offers);
        (fall + offers.charge(incumbent) - offers.charge(challenger), error)
    }

    fn gains_beside(&mut self, choice: &[u32], added: &[u32], stop: &Control) -> Vec<(f64, f64)> {
        let mut others: Vec<&[u32]> = added.chunks(1).collect();
        others.retain(|offer| !self.builds(choice, offer));
        let ((_, error), gains) = self.gains(choice, &others, stop);
        // No gain is exact unless the value is.
        let mut gains = gains.into_iter().map(|gain| (gain.0, gain.1.max(ROUNDING * error)));
        let each = added.chunks(1).map(|offer| match self.builds(choice, offer) {
            true => self.fall(choice, &[choice, offer].concat(), stop),
            false => gains.next().unwrap_or_default(),
        });
        each.collect()
    }

    fn loss(&mut self, choice: &[u32], control: &Control) -> f64 {
        self.gains(choice, &[], control).0.0
    }
}
