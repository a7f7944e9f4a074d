"""Cairn against its peers and against the floor."""

import json
import subprocess
from collections import deque

import chart
import peers
from harness import Bench, best_of
from peers import floor
from peers.systems import SYSTEMS, Task
from workloads import Workload

LEAST_FLOOR_SECONDS = 0.002


def _task(bench: Bench, workload: Workload) -> Task:
    """With one end fixed, the last row is a longest one."""
    command = [bench.cairn, "query", bench.store(workload.graph)]
    words = [*map(str, command), *workload.words(), "--format", "jsonl"]
    with subprocess.Popen(words, stdout=subprocess.PIPE) as process:
        last = deque(process.stdout or [], maxlen=1)
    longest = json.loads(last[0])["length"] if last else 0
    return Task(workload, bench.graph(workload.graph), longest)


def peers_on_workloads(bench: Bench) -> None:
    """A peer that gives no answer counts as the time that it was allowed."""
    results = {}
    for workload in bench.workloads:
        task = _task(bench, workload)
        [seconds] = best_of(bench.timer(workload))
        tried = {system: peers.measure(system, task) for system in SYSTEMS}
        outcomes = {system: outcome for system, outcome in tried.items() if outcome is not None}
        ours = peers.Outcome(seconds, int(bench.run(workload).stats["paths"]))
        results[workload.name] = {"cairn": ours, **outcomes}
        if not outcomes:
            bench.report(f"{workload.name}: seconds", seconds, "no peer can put this query")
            continue
        details = [
            f"{system} {outcome}"
            + ("" if outcome.failure or outcome.paths == ours.paths else f" ({outcome.paths} rows)")
            for system, outcome in results[workload.name].items()
        ]
        lead = min(outcome.seconds for outcome in outcomes.values()) / seconds
        # Where a peer's plain depth-first search wastes nothing, writing the rows is most of it.
        target = 3 if workload.name == "grid-all" else 10
        bench.report(
            f"{workload.name}: best peer / Cairn", lead, ", ".join(details), at_least=target
        )
    (bench.chart or bench.scratch / "benchmarks.svg").write_text(chart.draw(results))


def count_against_floor(bench: Bench) -> None:
    for workload in bench.workloads:
        paths = int(bench.run(workload, "--count").stats["paths"])
        least = floor.measure(_task(bench, workload), paths, bench.scratch)
        if least is not None:
            [seconds] = best_of(bench.timer(workload, "--count"))
            least = max(least, LEAST_FLOOR_SECONDS)
            bench.ratio(f"{workload.name}: --count / floor", seconds, least, at_most=3)


def cheapest_paths(bench: Bench) -> None:
    rows = bench.scaled(1000)
    workload = Workload(
        "roads", "roads 40", "a*", "2_2", "37_37", limit=rows, paths=rows, weight="weight"
    )
    [ours] = best_of(bench.timer(workload))
    theirs = peers.measure("igraph", _task(bench, workload), seconds=300)
    if theirs is None or theirs.failure:
        raise RuntimeError(f"igraph gave no cheapest paths: {theirs}")
    bench.ratio(
        f"{rows} cheapest paths on roads: igraph / Cairn", theirs.seconds, ours, at_least=10
    )
