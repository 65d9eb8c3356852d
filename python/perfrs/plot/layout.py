"""A place for every node: its own coordinates, or one worked out from the links.

networkx's layouts need SciPy from 500 nodes up, or for any that keeps distances, and
importing networkx takes longer than most reports.
"""

import math
from collections import Counter
from collections.abc import Callable, Sequence

import numpy as np

from perfrs._model.arrays import Floats, Indices
from perfrs._model.coordinates import Position

_PIVOTS = 30
_MOST_NODES_FOR_STRESS = 800
_ROUNDS = 200
_STRESS_WORK = 15_000_000
"""Pairs of nodes visited over all rounds: about half a second."""
_GOLDEN_ANGLE = math.pi * (3 - math.sqrt(5))


def are_enough(positions: Sequence[Position | None]) -> bool:
    """Whether enough nodes have coordinates to draw the network on them."""
    known = [each for each in positions if each is not None]
    return len(set(known)) > 1 and 3 * len(known) >= len(positions)


def places(positions: Sequence[Position | None], ends: Indices) -> tuple[Floats, list[bool]]:
    """Each node's (x, y), and whether that is a guess among real coordinates."""
    known = np.array([each is not None for each in positions])
    if not are_enough(positions):
        return _spread_out(_from_distances(len(known), ends)), [False] * len(known)
    xy = np.array([each or (0.0, 0.0) for each in positions])
    xy[known] = projection(positions)(xy[known][:, None])[:, 0]
    return _spread_out(_among_neighbours(xy, known, ends)), (~known).tolist()


def projection(positions: Sequence[Position | None]) -> Callable[[Floats], Floats]:
    """Degrees are cut open at the widest empty span of longitude, and narrowed as on a map.

    It takes rows of shapes, each of as many points, and keeps every shape in one piece.
    """
    xy = np.array([each for each in positions if each is not None])
    if (np.abs(xy) > (180, 90)).any():
        return lambda shapes: shapes
    longitudes = np.sort(xy[:, 0])
    gaps = np.diff(longitudes, prepend=longitudes[-1] - 360)
    is_drawing = (xy == np.rint(xy)).all()
    cut = gaps.argmax() if gaps.max() > 1.5 * gaps[0] and not is_drawing else 0
    west, margin = longitudes[cut], gaps[cut] / 2
    narrowing = 1.0 if is_drawing else max(math.cos(math.radians(xy[:, 1].mean())), 0.3)

    def project(shapes: Floats) -> Floats:
        xs = shapes[..., 0] - west
        xs = xs - 360 * np.floor((xs.mean(axis=1, keepdims=True) + margin) / 360)
        return np.stack([xs * narrowing + west * is_drawing, shapes[..., 1]], axis=-1)

    return project


def _among_neighbours(xy: Floats, known: np.ndarray, ends: Indices) -> Floats:
    """Each node without coordinates moves to the mean of its neighbours."""
    tails, heads = np.concatenate([ends, ends[:, ::-1]]).T
    loose = ~known[tails]
    tails, heads, placed = tails[loose], heads[loose], known.copy()
    xy[~known] = xy[known].min(axis=0)
    for _ in range(_ROUNDS):
        from_placed = placed[heads]
        counts = np.bincount(tails[from_placed], minlength=len(xy))
        sums = np.zeros_like(xy)
        np.add.at(sums, tails[from_placed], xy[heads[from_placed]])
        moved = counts > 0
        xy[moved] = sums[moved] / counts[moved, None]
        placed |= moved
    return xy


def _spread_out(xy: Floats) -> Floats:
    """Nodes at one spot go on a small spiral, so that the links between them show."""
    size = float(np.ptp(xy, axis=0).max()) or 1.0
    step, earlier = size * min(0.04, 0.2 / math.sqrt(len(xy))), Counter[tuple[int, ...]]()
    for index, spot in enumerate(map(tuple, np.rint((xy - xy.min(axis=0)) / size * 2000).tolist())):
        turn = earlier[spot]
        earlier[spot] += 1
        angle = turn * _GOLDEN_ANGLE
        xy[index] += step * math.sqrt(turn) * np.array([math.cos(angle), math.sin(angle)])
    return xy


def _from_distances(count: int, ends: Indices) -> Floats:
    """Classical scaling from a few pivots, then stress majorisation if the network is small."""
    neighbours: list[list[int]] = [[] for _ in range(count)]
    for u, v in ends.tolist():
        neighbours[u].append(v)
        neighbours[v].append(u)
    small = count <= _MOST_NODES_FOR_STRESS
    random = np.random.default_rng(0)
    pivots = np.arange(count) if small else random.choice(count, _PIVOTS, replace=False)
    hops = np.array([_hops_from(pivot, neighbours) for pivot in pivots.tolist()], float).T
    hops[hops < 0] = 0.7 * hops.max() + 2
    centred = hops**2 - (hops**2).mean(axis=0)
    centred -= centred.mean(axis=1)[:, None]
    vectors, singular_values, _ = np.linalg.svd(centred, full_matrices=False)
    xy = np.zeros((count, 2))
    xy[:, : min(count, 2)] = vectors[:, :2] * np.sqrt(singular_values[:2] / 2)
    if not small or count < 3:
        return xy
    xy += random.normal(scale=0.05, size=xy.shape)
    weights = np.divide(1, hops**2, out=np.zeros_like(hops), where=hops > 0)
    for _ in range(min(_ROUNDS, _STRESS_WORK // count**2)):
        apart = np.hypot(xy[:, None, 0] - xy[:, 0], xy[:, None, 1] - xy[:, 1])
        push = weights * hops / np.maximum(apart, 1e-9)
        wanted = (weights - push) @ xy + push.sum(axis=1)[:, None] * xy
        xy = (xy + wanted / weights.sum(axis=1)[:, None]) / 2
    return xy


def _hops_from(start: int, neighbours: list[list[int]]) -> list[int]:
    """-1 for a node that cannot be reached."""
    hops, queue = [-1] * len(neighbours), [start]
    hops[start] = 0
    for node in queue:
        for other in neighbours[node]:
            if hops[other] < 0:
                hops[other] = hops[node] + 1
                queue.append(other)
    return hops
