"""A strategy is one way to an estimate: some set-up that can be improved, then sampling."""

import math
from collections.abc import Callable, Sequence
from functools import partial

from perfrs import _core
from perfrs._engine import tuning
from perfrs._engine.question import Masses, Proof, Question
from perfrs._engine.remote import Rebuildable
from perfrs._engine.run import Run
from perfrs._engine.sampling import Sampling, Source, Span
from perfrs.errors import PerfrsError


class Strategy:
    """As it stands, a strategy with no set-up to improve."""

    def __init__(self, name: str, run: Run, values: Sequence[float], possible: range) -> None:
        self.name, self.run = name, run
        self.question = Question(values, possible, run.every_threshold)
        self.spent = 0.0
        """The work of set-up so far."""
        self.improvable = False
        self.masses = Masses.unknown(len(values), run.has_amounts)
        self.rough_forecast = math.inf
        """The sampling work that it expects to need, while it has no pilot."""
        self.caution = 1.0
        """How many times further it improves as the leader, because its forecast may be too low."""
        self.proofs: tuple[Proof, ...] = ()
        self.assumption: str | None = None
        """What its interval rests on, beyond the laws of sampling."""
        self.is_doubted = False
        """Whether the run has not borne that out, so that its samples give no interval."""
        self.sampling: Sampling[_core.Observations] | None = None
        self.outdated: _core.Observations | None = None
        """The pilot from before the last improvement, in case time runs out in the next."""
        self.last: float | None = None
        """The last region's probability, if its samples take that as known."""
        self.stand_in = possible.start
        """The region that they then count it as."""
        self.gain_weights: list[float] | None = None
        """For importance, what its samples count for by region."""

    @property
    def seen(self) -> _core.Observations | None:
        return (self.sampling and self.sampling.seen) or self.outdated

    def improve(self, work: float) -> None:
        """Spends about `work` on set-up and a pilot."""
        raise NotImplementedError

    def settle(self, work: float) -> bool:
        """Spends about `work` on an exact answer, and none on samples. Returns whether it could."""
        return False

    def learn_last(self, probability: float) -> None:
        """The last region's probability has been worked out exactly."""

    def settled_slopes(self, weights: Sequence[float]) -> list[float] | None:
        """By component, the derivative of what it has settled, if anything."""
        return None

    def last_observations(self) -> _core.Observations | None:
        """Samples of what is open now, even if time has run out."""
        return self.seen

    def start_afresh(self) -> Sampling[_core.Observations] | None:
        """Forgets the pilots. Returns sampling that is independent of them, if it has a sampler."""
        self.outdated = None
        if self.sampling is not None:
            self.sampling = self.sampling.restarted()
        return self.sampling

    def likeliest_region(self, sampler: _core.Sampler) -> int:
        """From one batch of samples, unless too little is open for them to change it."""
        masses, seen = Masses(*sampler.masses()), None
        if sum(masses.open) > tuning.MUCH_OPEN:
            span = (self.run.key("likeliest"), 0, tuning.BATCH)
            seen = sampler.observe(self.run.workers, span, self.question, None, None)
        return _core.Tally(self.question, masses, seen).reference

    def sample_from(
        self, sampler: _core.Sampler, recipe: Callable[[_core.Workers], _core.Sampler]
    ) -> Sampling[_core.Observations]:
        self.masses, values = Masses(*sampler.masses()), self.question.values
        if self.run.by_component:
            # The gains vary least if most samples count for nothing.
            usual = values[self.likeliest_region(sampler)]
            last = values[-1 if self.last is None else self.stand_in]
            self.gain_weights = [value - usual for value in (*values[:-1], last)]
        observe = partial(_observe, self.masses, self.question, self.last, self.gain_weights)
        source = Source(Rebuildable(sampler, recipe), observe, sampler.block_size, tuning.BATCH)
        self.sampling = Sampling(self.run, source, self.name, self.spent)
        return self.sampling


def _observe(
    masses: Masses,
    question: Question,
    last: float | None,
    gain_weights: list[float] | None,
    sampler: _core.Sampler,
    workers: _core.Workers,
    span: Span,
) -> _core.Observations | None:
    if sampler.masses() != masses:
        raise PerfrsError(
            "a worker prepared the run differently from this process; "
            "install the same version of perfrs on every worker"
        )
    return sampler.observe(workers, span, question, last, gain_weights)
