"""Exact answers side by side: perfrs, Graphillion and RePyability, each in a process of its own.

usage: python benches/peers.py [--limit SECONDS] [--threads N] [PART OF A PROBLEM'S NAME ...]

The peers are the dependency group `peers`. A time runs from a list of links to the answer, leaves
out imports, and is the best of as many runs as fit in a second.
"""

import argparse
import importlib
import importlib.util
import itertools
import math
import multiprocessing
import os
import sys
import time
import warnings
from collections.abc import Callable
from dataclasses import dataclass
from importlib.metadata import version
from multiprocessing.connection import Connection

import networkx as nx

import perfrs

FAILURE = 0.1
TOLERANCE = 1e-9
START_UP_SECONDS = 120


@dataclass(frozen=True)
class Problem:
    name: str
    links: list[tuple[int, int]]
    terminals: list[int]
    thresholds: tuple[float, ...] = (math.inf,)


def problems() -> list[Problem]:
    def grid(side: int, name: str, threshold: float = math.inf) -> Problem:
        graph = nx.convert_node_labels_to_integers(nx.grid_2d_graph(side, side))
        return Problem(f"{side}×{side} {name}", list(graph.edges), [0, side**2 - 1], (threshold,))

    antel = [(u, v) for u, v, _ in perfrs.datasets.antel().links]
    dodecahedron = list(nx.dodecahedral_graph().edges)
    return [
        Problem("ANTEL, all regions", antel, [4, 14], (5, 7, math.inf)),
        Problem("Dodecahedron, two terminals", dodecahedron, [0, 15]),
        *(grid(side, "grid, corners") for side in (8, 10, 12)),
        Problem("Dodecahedron, all terminals, 7 hops", dodecahedron, list(range(20)), (7,)),
        grid(8, "grid, corners, 18 hops", 18),
    ]


# Each tool gives, for each threshold, the probability that it is met.
Answer = list[float]


def with_perfrs(problem: Problem, threads: int) -> Answer | str:
    scenario = perfrs.Scenario(
        nx.MultiGraph(problem.links),
        problem.terminals,
        failure=FAILURE,
        thresholds=problem.thresholds,
    )
    warnings.simplefilter("ignore", perfrs.PerfrsWarning)
    result = perfrs.Estimator(rtol=0, max_time=1e6, threads=threads).run(scenario)
    return result.probabilities.cumsum()[:-1].tolist() if result.exact else "not exact"


def with_graphillion(problem: Problem, threads: int) -> Answer | str:
    from graphillion import GraphSet, Universe

    GraphSet.omp_set_num_threads(threads)
    # Its default order of links is far slower on grids.
    Universe.set_universe(problem.links, traversal="bfs", source=problem.terminals[0])
    reliabilities = dict.fromkeys(problem.links, 1 - FAILURE)

    def within(hops: float) -> float:
        if math.isinf(hops):
            return GraphSet.reliability(reliabilities, problem.terminals)
        states = GraphSet({})
        for pair in itertools.combinations(problem.terminals, 2):
            states = states.supergraphs(GraphSet.paths(*pair).smaller(int(hops) + 1))
        return states.probability(reliabilities)

    return [within(hops) for hops in problem.thresholds]


def with_repyability(problem: Problem, threads: int) -> Answer | str:
    from repyability import network

    if problem.thresholds != (math.inf,):
        return "no hop limits"
    network.MAX_STATES = 10**9
    links = {f"link {i}": (u, v, FAILURE) for i, (u, v) in enumerate(problem.links)}
    return [float(network.Network(links, *problem.terminals).sf())]


TOOLS: dict[str, Callable[[Problem, int], Answer | str]] = {
    "perfrs": with_perfrs,
    "Graphillion": with_graphillion,
    "RePyability": with_repyability,
}


def work(tool: str, problem: Problem, threads: int, pipe: Connection) -> None:
    importlib.import_module(tool.lower())
    pipe.send("ready")
    times: list[float] = []
    while sum(times) < 1 and len(times) < 100:
        start = time.perf_counter()
        answer = TOOLS[tool](problem, threads)
        times.append(time.perf_counter() - start)
    pipe.send(answer if isinstance(answer, str) else (min(times), answer))


def measure(tool: str, problem: Problem, threads: int, limit: float) -> tuple[float, Answer] | str:
    """The seconds and the answer, or why there are none."""
    context = multiprocessing.get_context("spawn")
    receiver, sender = context.Pipe(duplex=False)
    process = context.Process(target=work, args=(tool, problem, threads, sender))
    process.start()
    sender.close()
    try:
        if not receiver.poll(START_UP_SECONDS):
            return "did not start"
        receiver.recv()
        return receiver.recv() if receiver.poll(limit + 1) else f"over {limit:g} s"
    except EOFError:
        return "crashed"
    finally:
        process.kill()
        process.join()


def cell(outcome: tuple[float, Answer] | str, ours: tuple[float, Answer] | str | None) -> str:
    if isinstance(outcome, str):
        return outcome
    seconds = outcome[0]
    text = f"{seconds * 1e3:.3g} ms" if seconds < 0.9995 else f"{seconds:.3g} s"
    return f"{text} ({seconds / ours[0]:.1f}×)" if isinstance(ours, tuple) else text


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("only", nargs="*")
    parser.add_argument("--limit", type=float, default=60, help="seconds per tool and problem")
    parser.add_argument("--threads", type=int, default=1, help="for each tool that can use them")
    arguments = parser.parse_args()
    chosen = [p for p in problems() if any(part in p.name for part in arguments.only or [""])]
    if not chosen:
        parser.error("the problems are: " + "; ".join(problem.name for problem in problems()))
    peers = list(TOOLS)[1:]
    if not all(importlib.util.find_spec(peer.lower()) for peer in peers):
        sys.exit("this benchmark needs the peers: pip install --group peers")
    os.environ["OMP_NUM_THREADS"] = str(arguments.threads)

    print(f"Failure probability {FAILURE}; threads: {arguments.threads}.\n")
    titles = " | ".join(f"{peer} {version(peer)}" for peer in peers)
    print(f"| Problem | perfrs | {titles} | Answers |\n|---|---|---|---|---|")
    all_agree = True
    for problem in chosen:
        ours, *theirs = (measure(t, problem, arguments.threads, arguments.limit) for t in TOOLS)
        answers = [outcome[1] for outcome in (ours, *theirs) if isinstance(outcome, tuple)]
        agree = all(max(each) - min(each) <= TOLERANCE for each in zip(*answers, strict=True))
        all_agree &= agree
        verdict = "unchecked" if len(answers) < 2 else "agree" if agree else f"DIFFER: {answers}"
        cells = [problem.name, cell(ours, None), *(cell(each, ours) for each in theirs), verdict]
        print(f"| {' | '.join(cells)} |", flush=True)
    sys.exit(0 if all_agree else "the tools disagree")


if __name__ == "__main__":
    main()
