from collections.abc import Callable, Iterable, Sequence
from typing import ClassVar, Final, final

import numpy as np
from numpy.typing import NDArray

from perfrs._engine.question import Masses, Proof, Question
from perfrs._model.arrays import Arrays
from perfrs._model.estimate import Estimate

__version__: str
SAMPLE_MARGIN: float
MOST_GROWTH: float

@final
class Workers:
    def __new__(cls, threads: int, seconds: float | None) -> Workers: ...
    def renewed(self, seconds: float | None) -> Workers: ...
    def lent(self) -> Workers: ...
    cut_short: Final[bool]
    def mark_cut_short(self) -> None: ...

@final
class System:
    @staticmethod
    def of_distance(arrays: Arrays) -> System: ...
    @staticmethod
    def of_routes(arrays: Arrays) -> System: ...
    @staticmethod
    def of_traffic(arrays: Arrays) -> System: ...
    @staticmethod
    def of_function(
        arrays: Arrays, function: Callable[[NDArray[np.bool_]], Iterable[float]], is_monotone: bool
    ) -> System: ...

@final
class Observations:
    def __new__(cls, fields: tuple[object, ...]) -> Observations: ...
    @staticmethod
    def of_counts(
        question: Question, counts: Sequence[int], masses: Masses | None = None
    ) -> Observations: ...
    def __add__(self, other: Observations, /) -> Observations: ...
    def __radd__(self, other: Observations, /) -> Observations: ...
    samples: Final[int]
    work: Final[int]
    def figures(self) -> list[NDArray[np.float64]]: ...

@final
class Tally:
    def __new__(
        cls,
        question: Question,
        masses: Masses,
        seen: Observations | None = None,
        proofs: Sequence[Proof] = ...,
        last: float | None = None,
        is_strict: bool = False,
    ) -> Tally: ...
    @staticmethod
    def of_columns(
        seen: Observations, columns: Sequence[tuple[int, float, float, float | None]], goals: int
    ) -> Tally: ...
    exact: Final[bool]
    samples: Final[int]
    reference: Final[int]
    goals: Final[list[tuple[int, float]]]
    def estimate(self, quantity: int) -> Estimate: ...
    def relative_error(self) -> float: ...
    def meets(self, rtol: float, most_samples: float) -> bool: ...
    def samples_for(self, rtol: float) -> float: ...

def circuit_regions(workers: Workers, system: System) -> list[list[float] | None]: ...
def best_routes(
    workers: Workers, system: System, count: int, tolerance: float, work: tuple[float, float]
) -> tuple[list[list[int]], float, bool] | None: ...
def interval(estimate: Estimate, score: float, bounded: bool) -> tuple[float, float]: ...
def sample_until_precise(
    first: float, rtol: float, most: float, draw_up_to: Callable[[float], Tally | None]
) -> None: ...

_Pair = tuple[float, float]
_Ends = tuple[int, int]
_Span = tuple[int, int, int]
_Choice = tuple[str, float, float, float]
_Sets = tuple[Sequence[Sequence[int]], Sequence[Sequence[int]]]

@final
class Formula:
    MOST_SHARED: ClassVar[int]
    MOST_IN_TABLE: ClassVar[int]
    def __new__(
        cls, workers: Workers, system: System, gateways: int, regions: Sequence[_Sets]
    ) -> Formula: ...
    size: Final[int]
    def overlaps(self) -> list[tuple[int, int]]: ...
    def has_small_diagram(self, workers: Workers) -> bool: ...
    def settled(self, workers: Workers, sampler: str) -> list[float] | None: ...
    def sampler(self, workers: Workers, sampler: str, samples: float) -> Sampler: ...

class Halted(Exception): ...

@final
class Search:
    work: int
    most_work: int
    def __new__(cls, workers: Workers, system: System, gateways: int) -> Search: ...
    def neighbours(self, node: int) -> list[tuple[int, int]]: ...
    def distances(self, source: int, links: Sequence[int], only: bool) -> NDArray[np.float64]: ...
    def pair_beyond(self, region: int, links: Sequence[int], only: bool) -> _Ends | None: ...
    def shortest_path(
        self, pair: _Ends, visited: Sequence[int], without: Sequence[int]
    ) -> list[tuple[int, int]] | None: ...
    def pathset_around(
        self, region: int, path: Sequence[int], without: Sequence[int], seed: int
    ) -> list[int] | None: ...
    def reliable_pathset(
        self, region: int, sets: _Sets, jitter: tuple[float, int]
    ) -> list[int] | None: ...
    def cutting_prefix(self, region: int, pair: _Ends, queue: Sequence[int]) -> int | None: ...
    def minimal_cutset(self, region: int, pair: _Ends, cutset: Sequence[int]) -> list[int]: ...
    def likely_cutset(
        self, region: int, pair: _Ends, sets: _Sets, slack: float, jitter: tuple[float, int]
    ) -> list[int] | None: ...
    def chance(self, region: int, sets: _Sets) -> tuple[float, float] | None: ...

@final
class Sampler:
    @staticmethod
    def crude(workers: Workers, system: System) -> Sampler: ...
    block_size: Final[int]
    def region_range(self, workers: Workers) -> tuple[int, int] | None: ...
    def masses(self) -> tuple[list[float], list[float], _Pair | None]: ...
    def observe(
        self,
        workers: Workers,
        span: _Span,
        question: Question,
        last: float | None,
        weights: list[float] | None,
    ) -> Observations | None: ...

@final
class Reduced:
    def __new__(cls, workers: Workers, system: System, merge: bool) -> Reduced: ...
    def repriced(self, arrays: Arrays) -> Reduced: ...
    region_range: Final[tuple[int, int] | None]
    is_monotone: Final[bool]
    def intact_amount(self, workers: Workers) -> float: ...
    def crude_sampler(self) -> Sampler: ...
    component_count: Final[int]
    def causes(
        self, workers: Workers, region: int, count: int, most_work: float
    ) -> tuple[list[list[int]], float]: ...
    def chances(self) -> tuple[list[float], list[float]]: ...
    def origins(self, arrays: Arrays) -> list[tuple[int, float] | None]: ...

@final
class Partition:
    def __new__(cls, workers: Workers, reduced: Reduced, cells: Partition | None) -> Partition: ...
    def grow(self, workers: Workers, work: float, most_bytes: float) -> float: ...
    bytes: Final[float]
    def sampler(self, workers: Workers) -> Sampler | None: ...
    def derivatives(self, workers: Workers, values: list[float]) -> list[float] | None: ...

@final
class RareEvent:
    def __new__(
        cls, workers: Workers, reduced: Reduced, threshold: int, within: bool, seed: int
    ) -> RareEvent: ...
    def improve(self, workers: Workers, step: tuple[float, float, float, bool]) -> None: ...
    work: Final[float]
    forecast: Final[float]
    improvable: Final[bool]
    bounds: Final[_Pair]
    sampler: Final[RareSampler | None]

@final
class RareSampler:
    way: Final[str]
    work: Final[float]
    is_doubted: Final[bool]
    is_blind: Final[bool]
    @staticmethod
    def observe(
        workers: Workers,
        span: _Span,
        question: Question,
        last: float | None,
        samplers: list[tuple[int, RareSampler]],
        plan: tuple[int, list[_Pair] | None],
        gains: bool,
    ) -> Observations | None: ...

@final
class ExactPlan:
    @staticmethod
    def under_limits(workers: Workers, reduced: Reduced, bytes: float) -> list[ExactPlan]: ...
    name: Final[str]
    work: Final[float]
    def solve(self, workers: Workers, work: float, bytes: float) -> list[float] | None: ...

@final
class Frontier:
    def __new__(cls, workers: Workers, system: System) -> Frontier: ...
    @staticmethod
    def takes(system: System) -> bool: ...
    forecast: Final[tuple[float, float, int]]
    def solve(
        self, workers: Workers, points: Sequence[Arrays], max_work: float, max_bytes: float
    ) -> list[_Pair] | None: ...
    def birnbaum(self, workers: Workers, work: float, bytes: float) -> list[float] | None: ...

@final
class Spells:
    ANCHORS: ClassVar[int]
    is_doubted: Final[bool]
    def __new__(
        cls,
        workers: Workers,
        system: System,
        repair_hours: Sequence[float],
        choice: _Choice,
        seed: int,
        period: tuple[float, Sequence[float]] | None,
    ) -> Spells: ...
    @staticmethod
    def from_every_state(
        workers: Workers, system: System, repair_hours: Sequence[float], work: float
    ) -> tuple[float, list[float]] | None: ...
    certainly_beyond: Final[bool | None]
    too_long_after: Final[float | None]
    pilot: Final[tuple[float, float] | None]
    typical_downtime: Final[float]
    long_spells: Final[list[tuple[float, float, float]]]
    def observe(
        self, workers: Workers, span: _Span, allowances: Sequence[float], credits: Sequence[float]
    ) -> Observations | None: ...

@final
class Planner:
    is_doubted: Final[bool]
    def __new__(
        cls,
        workers: Workers,
        system: System,
        objective: tuple[list[float], list[tuple[int, int, float]], float],
        offers: list[
            tuple[float, list[tuple[int, float, float, int | None]], list[tuple[int, float]]]
        ],
        source: _Choice,
        seed: int,
    ) -> Planner: ...
    best: Final[list[int]]
    work: Final[float]
    def start(self, workers: Workers, budget: float, richer: list[int]) -> None: ...
    def improve(self, workers: Workers, work: float) -> bool: ...
    def trim(self, workers: Workers) -> None: ...
    def shortlist(self, workers: Workers, count: int) -> list[int]: ...
    def appraise(
        self, workers: Workers, choice: list[int], asked: list[int], exact_work: float
    ) -> list[_Pair]: ...
    def loss(self, workers: Workers, choice: list[int]) -> float: ...
    def prove(
        self, workers: Workers, budget: float, best: list[int], tolerance: float, work: float
    ) -> tuple[list[int], bool, float]: ...

_Floats = NDArray[np.float64]
_Survey = tuple[float, _Floats, NDArray[np.uint32], _Floats, _Floats, int]

def intact_traffic(workers: Workers, system: System) -> tuple[list[float], float] | None: ...
def shares_lost(
    workers: Workers, system: System, states: Sequence[Sequence[int]]
) -> list[float]: ...

@final
class Loads:
    @staticmethod
    def prepare(workers: Workers, system: System) -> Loads | None: ...
    normal: Final[_Floats]
    def worst(
        self, workers: Workers, components: list[int]
    ) -> list[tuple[float, int | None]] | None: ...
    def listed(
        self, workers: Workers, cells: Partition, first: int, floors: _Floats
    ) -> tuple[int, _Survey] | None: ...
    def sampled(
        self, workers: Workers, sampler: Sampler, span: _Span, floors: _Floats
    ) -> _Survey: ...

@final
class Mean:
    @staticmethod
    def prepare(
        workers: Workers,
        system: System,
        services: list[tuple[int, int, float]],
        question: tuple[list[float], bool],
        choice: _Choice,
        seed: int,
    ) -> Mean | None: ...
    ways: Final[list[str]]
    def observe(
        self, workers: Workers, span: tuple[int, int, int], gains: bool
    ) -> Observations | None: ...
    def tally(self, seen: Observations | None) -> Tally: ...

@final
class Pairwise:
    @staticmethod
    def plan(workers: Workers, system: System, ends: NDArray[np.uint32]) -> Pairwise | None: ...
    forecast: Final[_Pair]
    def solve(self, workers: Workers, work: float, bytes: float) -> list[_Pair] | None: ...

def solve_services(
    workers: Workers,
    system: System,
    ends: NDArray[np.uint32],
    connected: NDArray[np.float64],
    seeds: NDArray[np.uint64],
    request: tuple[Sequence[float], bool, float, float, float],
    by_lists: bool,
) -> list[tuple[Tally, bool] | None]: ...

@final
class Cells:
    def __new__(cls, text: bytes, delimiter: int, most_rows: int, most_cells: int) -> Cells: ...
    bad_quotes: Final[list[int]]
    complete: Final[bool]
    def lines(self) -> NDArray[np.uint32]: ...
    def widths(self) -> NDArray[np.uint32]: ...
    def written_widths(self) -> NDArray[np.uint32]: ...
    def row(self, row: int) -> list[str]: ...
    def coded(
        self, columns: list[int], rows: NDArray[np.uintp]
    ) -> tuple[list[str], NDArray[np.uint32]]: ...
    def numbers(
        self, column: int, rows: NDArray[np.uintp]
    ) -> tuple[NDArray[np.float64], NDArray[np.uint8]]: ...

def reached_from(
    node_count: int,
    tails: NDArray[np.uint32],
    heads: NDArray[np.uint32],
    directed: bool,
    starts: NDArray[np.uint32],
) -> NDArray[np.int64]: ...
