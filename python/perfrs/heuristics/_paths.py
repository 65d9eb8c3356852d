"""The paper's generatePath: a random walk that returns to the shortest path as room runs out."""

import math

from perfrs.heuristics._region import Pair, Region, Sets

_TOLERANCE = 1 + 1e-12


def generate_pathset(region: Region, pair: Pair, sets: Sets) -> list[int] | None:
    """A random pathset that shares no link with ``sets``, or None if this try fails."""
    used = sets.links
    path = generate_path(region, pair, used)
    if path is None:
        return None
    # This joins any further terminals, and has the last word on the length.
    return region.search.pathset_around(region.number, path, used, region.seed())


def generate_path(region: Region, pair: Pair, without: list[int]) -> list[int] | None:
    """A random path between ``pair`` whose length lies in the region, or None if this try fails."""
    thresholds, (node, target) = region.arrays.thresholds, pair
    too_short = thresholds[region.number - 1] if "C" in region.kinds else -1.0
    least = math.floor(too_short) + 1 if region.arrays.lengths is None else max(too_short, 0)
    most = thresholds[region.number]
    path: list[int] = []
    visited, length = [node], 0.0
    ahead: list[tuple[int, int]] = []
    aim = None
    while node != target:
        region.check_clock()
        if not ahead:
            ahead = (region.search.shortest_path((node, target), visited, without) or [])[::-1]
            shortest = length + sum(region.length(link) for _, link in ahead)
            if not ahead or shortest > most * _TOLERANCE:
                return None
            # With a very distant limit the walk would roam until it walled itself in.
            aim = min(most, 2 * max(least, shortest)) if aim is None else aim
        turns = []
        if region.random.random() * (aim - least) >= shortest - least and shortest < aim:
            turns = _turns(region, node, ahead, visited, without)
        node, link = region.random.choice(turns) if turns else ahead.pop()
        if turns:
            ahead = []
        path.append(link)
        visited.append(node)
        length += region.length(link)
    return path if length > too_short else None


def _turns(
    region: Region, node: int, ahead: list[tuple[int, int]], visited: list[int], without: list[int]
) -> list[tuple[int, int]]:
    """The steps that leave the shortest path and make no cycle."""
    region.search.work += 2_000 + 40 * (len(ahead) + len(visited) + len(without))
    barred, used = {*visited, *(node for node, _ in ahead)}, set(without)
    steps = region.search.neighbours(node)
    return [(node, link) for node, link in steps if node not in barred and link not in used]
