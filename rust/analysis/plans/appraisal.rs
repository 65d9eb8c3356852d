//! What single offers are worth beside a choice: exactly if that is cheap, and else from samples.

use super::judge::Judge;
use super::offers::Offers;
use super::valuer::{Bounds, Valuer};
use crate::control::Control;

/// One choice may take this many times its share of the work for exact values.
const UNEVENNESS: f64 = 3.0;

/// For each offer that is `asked` about, the value of `choice` without it less the value with it, and
/// the standard error of that. An offer that time did not reach has NaN for both.
pub fn appraise(
    judge: &mut dyn Judge,
    choice: &[u32],
    asked: &[u32],
    exact_work: f64,
    control: &Control,
) -> Vec<(f64, f64)> {
    let offers = judge.shared().offers.clone();
    let each = UNEVENNESS * exact_work / (offers.costs.len() + 1) as f64;
    let mut gains = exact_gains(&offers, choice, asked, (exact_work, each), control);
    let left = &asked[gains.len()..];
    let added: Vec<u32> = left.iter().copied().filter(|offer| !choice.contains(offer)).collect();
    let mut sampled = |choice: &[u32], added: &[u32]| {
        let is_wanted = !added.is_empty() && !control.stopped();
        let found = is_wanted.then(|| judge.gains_beside(choice, added, control));
        found.filter(|_| !control.stopped()).unwrap_or_default().into_iter()
    };
    let mut of_added = sampled(choice, &added);
    for &offer in left {
        let gain = match choice.contains(&offer) {
            true => sampled(&toggled(choice, offer), &[offer]).next(),
            false => of_added.next(),
        };
        gains.push(gain.unwrap_or((f64::NAN, f64::NAN)));
    }
    gains
}

/// Those of the first offers, until `work` is done or a choice needs more than `each`.
fn exact_gains(
    offers: &Offers,
    choice: &[u32],
    asked: &[u32],
    (work, each): (f64, f64),
    control: &Control,
) -> Vec<(f64, f64)> {
    let mut valuer = Valuer::new(offers, 0.0, work, control);
    let mut value = |choice: &[u32]| {
        valuer.bounds(choice, &[], 0.0, each, Bounds::are_tight).filter(|b| b.are_tight())
    };
    let Some(own) = value(choice) else { return Vec::new() };
    let gains = asked.iter().map_while(|&offer| {
        let other = value(&toggled(choice, offer))?;
        let fall = (own.low - other.low + own.high - other.high) / 2.0;
        let gain = if choice.contains(&offer) { -fall } else { fall };
        Some((if gain.abs() > own.slack.max(other.slack) { gain } else { 0.0 }, 0.0))
    });
    gains.collect()
}

fn toggled(choice: &[u32], offer: u32) -> Vec<u32> {
    let others = choice.iter().copied().filter(|&other| other != offer);
    others.chain((!choice.contains(&offer)).then_some(offer)).collect()
}
