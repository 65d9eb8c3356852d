"""The paper's sets for ANTEL, and what any sets settle on a small model, by enumeration."""

import numpy as np

PAPER_PATHSETS = [
    [{4, 5, 9, 1}, {11, 12, 2, 8}],
    [{11, 12, 2, 13, 14, 15}],
    [{4, 17, 10, 18, 19, 20, 21, 22, 15}],
    [],
]
PAPER_CUTSETS = [[], [{1, 8}], [{1, 8, 13}], [{3, 4, 11}, {1, 8, 15}]]


def region_without(model, links):
    return model.region([("link", link) for link in links])


def settled_by_enumeration(model, sets):
    """Per region, the probability that one of its pathsets operates and one cutset fails."""
    states = {frozenset(): 1.0}
    for (kind, name), failure in model.failure.items():
        if kind == "node":
            links = {link for link in model.graph.edges if name in link[:2]}
        else:
            links = {name} if kind == "link" else set(model.groups[name])
        before, states = states, {}
        for down, mass in before.items():
            states[down] = states.get(down, 0) + mass * (1 - failure)
            states[down | links] = states.get(down | links, 0) + mass * failure
    last = len(model.thresholds)
    settled = np.zeros(last + 1)
    for down, mass in states.items():
        for region in range(last + 1):
            near = region == last or any(map(down.isdisjoint, sets.pathsets[region]))
            far = region == 0 or any(map(down.issuperset, sets.cutsets[region]))
            settled[region] += mass * (near and far)
    return settled
