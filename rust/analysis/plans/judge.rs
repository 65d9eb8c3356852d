//! What the search asks of whatever compares its choices.

use std::sync::Arc;

use rand_xoshiro::Xoshiro256PlusPlus;

use super::offers::Offers;
use crate::control::Control;

/// A lead of this many standard errors ends a halving or a comparison early.
pub const CLEAR_LEAD: f64 = 4.0;
/// Exact values that differ by less than this share are equal but for rounding.
pub const ROUNDING: f64 = 1e-12;

/// Some offers to take together, and what their gain is to be divided by.
pub struct Candidate {
    pub offers: Vec<u32>,
    pub price: f64,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Verdict {
    Loses,
    /// By a margin that could be chance, or only by costing less.
    WinsNarrowly,
    Wins,
}

/// What the search and its judge share.
pub struct Shared {
    pub offers: Arc<Offers>,
    pub random: Xoshiro256PlusPlus,
    pub work: f64,
    /// Whether any sample so far may have missed a kind of failure.
    pub is_doubted: bool,
    /// Whether to stop halvings and comparisons early, when a choice within a few percent will do.
    pub is_rough: bool,
}

/// Nothing that it says holds once `control` has stopped.
pub trait Judge: Send + Sync {
    fn shared(&self) -> &Shared;

    fn shared_mut(&mut self) -> &mut Shared;

    /// Gets ready for questions about `choice` and the choices that hold it.
    fn sample_at(&mut self, _choice: &[u32], _: &Control) {}

    /// The same after offers have been added to that choice. Says whether it has new states.
    fn follow(&mut self, choice: &[u32], control: &Control) -> bool;

    /// If some offers are far slower to judge, the others. They make a plan in case time runs out.
    fn quick_offers(&self) -> Vec<u32> {
        Vec::new()
    }

    /// Drops what was worked out while the work was being stopped.
    fn forget(&mut self) {}

    /// Sets of the `open` offers, each within `room`, that help more together than one by one.
    fn bundles(&mut self, choice: &[u32], open: &[u32], room: f64, stop: &Control)
    -> Vec<Vec<u32>>;

    /// The candidate with the most gain for its price, if any gains at all.
    fn best_candidate(
        &mut self,
        choice: &[u32],
        field: Vec<Candidate>,
        control: &Control,
    ) -> Option<Vec<u32>>;

    /// By how much the value of `challenger`, with the charge for its cost, is the lower; and the
    /// standard error of that.
    fn lead(&mut self, challenger: &[u32], incumbent: &[u32], control: &Control) -> (f64, f64);

    /// By how much adding each of the offers to `choice` lowers the value, with a standard error.
    fn gains_beside(&mut self, choice: &[u32], added: &[u32], control: &Control)
    -> Vec<(f64, f64)>;

    /// The offers that would gain anything beside `choice`, with a rough figure for how much.
    fn gaining(&mut self, choice: &[u32], control: &Control) -> Vec<(u32, f64)> {
        let all: Vec<u32> = self.shared().offers.all().collect();
        let gains = self.gains_beside(choice, &all, control).into_iter().map(|(gain, _)| gain);
        all.into_iter().zip(gains).filter(|&(_, gain)| gain > 0.0).collect()
    }

    /// Roughly, what failures add to the value of `choice`.
    fn loss(&mut self, choice: &[u32], control: &Control) -> f64;

    /// How `challenger` does against `incumbent`.
    fn compare(&mut self, challenger: &[u32], incumbent: &[u32], control: &Control) -> Verdict {
        let ((lead, error), offers) =
            (self.lead(challenger, incumbent, control), &self.shared().offers);
        let is_cheaper = offers.cost(challenger) < offers.cost(incumbent);
        let is_less = is_cheaper || challenger.iter().all(|offer| incumbent.contains(offer));
        if control.stopped() || !(lead > error || (lead >= 0.0 && is_less)) {
            Verdict::Loses
        } else if lead > CLEAR_LEAD / 2.0 * error {
            Verdict::Wins
        } else {
            Verdict::WinsNarrowly
        }
    }
}
