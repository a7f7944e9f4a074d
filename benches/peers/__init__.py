"""Runs a workload on another system, in a process of its own that is stopped at a limit."""

import multiprocessing
import time
from dataclasses import dataclass
from multiprocessing.connection import Connection

from harness import anonymous_mib

from .systems import SYSTEMS, Task

MOST_SECONDS = 20.0
MOST_MIB = 8 * 1024
MOST_RUNS = 3
ENOUGH_SECONDS = 5.0


@dataclass(frozen=True)
class Outcome:
    """The best time and the number of paths, or with `failure` the time that was allowed."""

    seconds: float
    paths: int = 0
    failure: str = ""

    def __str__(self) -> str:
        return self.failure or f"{self.seconds:.3g} s"


def _serve(system: str, task: Task, pipe: Connection) -> None:
    """Says whether the query can be put, then runs it each time that it is asked to."""
    query = SYSTEMS[system](task)
    pipe.send(query is not None)
    while query is not None and pipe.recv():
        started = time.perf_counter()
        try:
            paths = query()
        # Each system has its own exception for a lack of memory.
        except Exception as error:
            cause = "out of memory" if "memory" in str(error).lower() else f"{error!r:.80}"
            pipe.send(Outcome(MOST_SECONDS, failure=cause))
        else:
            pipe.send(Outcome(time.perf_counter() - started, paths))


def _run_once(pipe: Connection, pid: int, seconds: float) -> Outcome:
    pipe.send(True)
    deadline = time.monotonic() + seconds
    while not pipe.poll(0.1):
        if anonymous_mib(pid) > MOST_MIB:
            return Outcome(seconds, failure="out of memory")
        if time.monotonic() > deadline:
            return Outcome(seconds, failure=f"over {seconds:g} s")
    try:
        outcome: Outcome = pipe.recv()
    except EOFError:
        return Outcome(seconds, failure="crashed")
    return outcome


def measure(system: str, task: Task, seconds: float = MOST_SECONDS) -> Outcome | None:
    """Times the query alone, with the graph already loaded. `None` if it cannot be put."""
    context = multiprocessing.get_context("spawn")
    pipe, far_end = context.Pipe()
    process = context.Process(target=_serve, args=(system, task, far_end))
    process.start()
    far_end.close()
    try:
        if not pipe.recv():
            return None
        runs: list[Outcome] = []
        while len(runs) < MOST_RUNS and sum(run.seconds for run in runs) < ENOUGH_SECONDS:
            runs.append(_run_once(pipe, process.pid or 0, seconds))
            if runs[-1].failure:
                break
        return min(runs, key=lambda run: (bool(run.failure), run.seconds))
    finally:
        process.kill()
        process.join()
