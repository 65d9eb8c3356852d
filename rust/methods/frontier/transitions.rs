//! Where one step sends each state. This depends on no probability.

use rayon::prelude::*;

use super::budget::{Budget, Halt, poll};
use super::state::{Alone, State};
use super::steps::Step;
use super::table::{BATCH, Table};

/// The states in one unit of work. Fixed, because sums are taken chunk by chunk.
const CHUNK: usize = 4096;
/// With fewer states than this, waking another thread costs more than it saves.
pub const PARALLEL_FROM: usize = 4 * CHUNK;

/// What a step does to one chunk of states.
///
/// The `decided` of all chunks take effect first, and then all the `moves`, in order.
#[derive(Default)]
pub struct Changes<S> {
    /// States whose moving share is connected or cut off, whatever follows.
    pub decided: Vec<u32>,
    /// From one state's number to another's.
    pub moves: Vec<[u32; 2]>,
    /// The moves whose target has no number yet, by position in `moves`.
    unnumbered: Vec<u32>,
    targets: Vec<S>,
}

pub struct Transitions<S> {
    table: Table<S>,
    chunks: Vec<Changes<S>>,
    chunks_used: usize,
    /// The most states so far: their memory is kept for later steps.
    peak: usize,
}

impl<S: State> Transitions<S> {
    pub fn new() -> Self {
        Self { table: Table::new(), chunks: Vec::new(), chunks_used: 0, peak: 1 }
    }

    pub fn bytes(states: usize) -> usize {
        Table::<S>::bytes(states) + states * (12 + size_of::<S>())
    }

    pub fn state_count(&self) -> usize {
        self.table.states.len()
    }

    pub fn peak(&self) -> usize {
        self.peak
    }

    /// Those of the last step.
    pub fn changes(&self) -> &[Changes<S>] {
        &self.chunks[..self.chunks_used]
    }

    /// Takes a step. The caller needs `other_bytes` of its own, given the number of states.
    pub fn advance(
        &mut self,
        step: Step,
        budget: &Budget,
        other_bytes: impl Fn(usize) -> usize,
    ) -> Result<(), Halt> {
        let all = step.renumbers();
        match step {
            Step::Join { slots: [a, b], last: false, .. } => {
                self.scan(all, budget, move |state| (state.join(a.into(), b.into()), false));
            }
            Step::Join { slots: [a, b], last: true, .. } => self.scan(all, budget, move |state| {
                let joined = state.join(a.into(), b.into());
                (joined, joined.has_one_marked_part())
            }),
            Step::Slide { slot, alone, .. } => self.scan(all, budget, move |state| {
                let (detached, lost) = state.detach(slot.into(), alone);
                (std::hint::select_unpredictable(state.is_dead(slot.into()), state, detached), lost)
            }),
            Step::Fail { slot, .. } => {
                self.scan(all, budget, move |state| state.detach(slot.into(), Alone::Dead));
            }
            Step::Revive { slot, .. } => self.scan(all, budget, move |state| {
                let (revived, _) = state.detach(slot.into(), Alone::Unmarked);
                (std::hint::select_unpredictable(state.is_dead(slot.into()), revived, state), false)
            }),
            Step::Mark { slot, last } => self.scan(all, budget, move |state| {
                let marked = state.mark(slot.into());
                (marked, last & marked.has_one_marked_part())
            }),
            Step::Forget { slot } => {
                self.scan(all, budget, move |state| state.detach(slot.into(), Alone::Unmarked));
            }
        }
        poll(budget.control)?;
        if all {
            let count = self.state_count();
            self.table.states.clear();
            self.table.reindex(count, budget.control)?;
        }
        for changes in &mut self.chunks[..self.chunks_used] {
            poll(budget.control)?;
            if !all {
                let most = self.table.states.len() + changes.targets.len();
                if most > Table::<S>::LIMIT {
                    return Err(Halt::Memory);
                }
                self.peak = self.peak.max(most);
                budget.allow(Self::bytes(self.peak) + other_bytes(self.peak))?;
                self.table.states.try_reserve(changes.targets.len()).map_err(|_| Halt::Memory)?;
                self.table.reserve(most, budget.control)?;
            }
            let batches = changes.targets.chunks(BATCH).zip(changes.unnumbered.chunks(BATCH));
            for (targets, positions) in batches {
                self.table.fetch(targets);
                for (&target, &position) in targets.iter().zip(positions) {
                    changes.moves[position as usize][1] = self.table.number(target);
                }
            }
        }
        Ok(())
    }

    /// Applies `change`, which also says if a state is decided, and looks up the known targets.
    /// With `all`, unchanged states move too, and no target is known.
    fn scan(&mut self, all: bool, budget: &Budget, change: impl Fn(S) -> (S, bool) + Sync + Copy) {
        let table = &self.table;
        self.chunks_used = table.states.len().div_ceil(CHUNK);
        if self.chunks.len() < self.chunks_used {
            self.chunks.resize_with(self.chunks_used, Changes::default);
        }
        let scan = |(chunk, changes): (usize, &mut Changes<S>)| {
            if !budget.control.stopped() {
                changes.scan(table, chunk * CHUNK, all, change);
            }
        };
        let chunks = &mut self.chunks[..self.chunks_used];
        if table.states.len() < PARALLEL_FROM {
            chunks.iter_mut().enumerate().for_each(scan);
        } else {
            chunks.par_iter_mut().enumerate().for_each(scan);
        }
    }
}

impl<S: State> Changes<S> {
    fn scan(&mut self, table: &Table<S>, start: usize, all: bool, change: impl Fn(S) -> (S, bool)) {
        self.decided.clear();
        self.moves.clear();
        self.unnumbered.clear();
        self.targets.clear();
        let states = &table.states[start..table.states.len().min(start + CHUNK)];
        let (mut decided, mut sources, mut targets) = ([0; BATCH], [0; BATCH], [S::EMPTY; BATCH]);
        for (first, batch) in (start as u32..).step_by(BATCH).zip(states.chunks(BATCH)) {
            let (mut decided_count, mut moved) = (0, 0);
            // Every state is written to both lists, and counted in the right one: no branches.
            for (source, &state) in (first..).zip(batch) {
                let (target, is_decided) = change(state);
                decided[decided_count % BATCH] = source;
                decided_count += usize::from(is_decided);
                (sources[moved % BATCH], targets[moved % BATCH]) = (source, target);
                moved += usize::from(!is_decided & (all | (target != state)));
            }
            self.decided.extend_from_slice(&decided[..decided_count]);
            let (sources, targets) = (&sources[..moved], &targets[..moved]);
            let position = self.moves.len();
            self.moves.extend(sources.iter().map(|&source| [source, 0]));
            if all {
                self.unnumbered.extend(position as u32..self.moves.len() as u32);
                self.targets.extend_from_slice(targets);
                continue;
            }
            table.fetch(targets);
            for (position, &target) in (position..).zip(targets) {
                if let Ok(number) = table.find(target) {
                    self.moves[position][1] = number;
                } else {
                    self.unnumbered.push(position as u32);
                    self.targets.push(target);
                }
            }
        }
    }
}
