"""What every benchmark uses: graphs and stores on demand, measured runs, and a table of figures."""

import json
import subprocess
import tempfile
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import graphs
from workloads import Workload

ROOT = Path(__file__).resolve().parent.parent
MIB = 1 << 20
POLL_SECONDS = 0.005

Word = str | int | Path


@dataclass(frozen=True)
class Run:
    """One finished process. `stats` is what `--stats` printed, if that was asked for."""

    wall: float
    peak_mib: float
    stats: dict[str, Any]

    @property
    def seconds(self) -> float:
        """The query's own time, from after the store was open."""
        return float(self.stats["seconds"])


def anonymous_mib(pid: int) -> float:
    """The resident memory of a process that no file backs, or 0 if it has ended."""
    try:
        status = Path(f"/proc/{pid}/status").read_text()
    except OSError:
        return 0.0
    _, found, rest = status.partition("RssAnon:")
    return int(rest.split()[0]) / 1024 if found else 0.0


def measure(command: Sequence[Word], *, watch_memory: bool = False) -> Run:
    """Runs a command with its output thrown away. Watching its memory slows it a little."""
    words = [str(word) for word in command]
    peak = 0.0
    with tempfile.TemporaryFile("w+") as errors:
        started = time.perf_counter()
        with subprocess.Popen(words, stdout=subprocess.DEVNULL, stderr=errors) as process:
            while watch_memory and process.poll() is None:
                peak = max(peak, anonymous_mib(process.pid))
                time.sleep(POLL_SECONDS)
        wall = time.perf_counter() - started
        errors.seek(0)
        message = errors.read()
    if process.returncode != 0:
        raise RuntimeError(f"exit {process.returncode} from {' '.join(words)}: {message.strip()}")
    return Run(wall, peak, json.loads(message.splitlines()[-1]) if "--stats" in words else {})


def best_of(*contenders: Callable[[], float], rounds: int = 5, patience: float = 10) -> list[float]:
    """Each contender's least time. They take turns, so that a noisy spell hits them all."""
    best = [float("inf")] * len(contenders)
    deadline = time.monotonic() + patience
    for _ in range(rounds):
        best = [min(least, run()) for least, run in zip(best, contenders, strict=True)]
        if time.monotonic() > deadline:
            break
    return best


@dataclass
class Bench:
    """One run of the benchmarks. What it generates stays in `scratch`."""

    cairn: Path
    scratch: Path
    scale: float
    data: Path | None
    workloads: list[Workload]
    chart: Path | None = None
    missed: list[str] = field(default_factory=list)

    def scaled(self, size: int) -> int:
        return max(1, round(size * self.scale))

    def graph(self, name: str) -> Path:
        """The edge file for a name such as `grid 6`, or for a file's name in the data folder."""
        if name.split()[0] not in graphs.KINDS:
            return (self.data or Path()) / name
        file = self.scratch / f"{name.replace(' ', '-')}.tsv"
        if not file.exists():
            graphs.write(name, file)
        return file

    def store(self, name: str) -> Path:
        """A store of that graph, loaded by the binary that is being measured."""
        file = self.graph(name)
        store = self.scratch / f"{file.stem}.cairn"
        if not store.exists() or store.stat().st_mtime < self.cairn.stat().st_mtime:
            measure([self.cairn, "load", store, file, "--replace"])
        return store

    def query(self, store: Path, *words: Word, watch_memory: bool = False) -> Run:
        """Runs a query, which writes JSON lines unless it counts."""
        form = [] if "--count" in words else ["--format", "jsonl"]
        command: list[Word] = [self.cairn, "query", store, *words, *form, "--stats"]
        return measure(command, watch_memory=watch_memory)

    def run(self, workload: Workload, *words: Word, watch_memory: bool = False) -> Run:
        """Runs a workload, and fails if a whole answer has the wrong number of paths."""
        store = self.store(workload.graph)
        done = self.query(store, *workload.words(), *words, watch_memory=watch_memory)
        found = int(done.stats["paths"])
        if "--shard" not in words and workload.paths not in (None, found):
            raise RuntimeError(f"{workload.name}: {found} paths, and not {workload.paths}")
        return done

    def timer(self, workload: Workload, *words: Word) -> Callable[[], float]:
        """A contender for `best_of`."""
        return lambda: self.run(workload, *words).seconds

    def workload(self, *names: str) -> Workload:
        """The first of these that this run has."""
        return next(one for name in names for one in self.workloads if one.name == name)

    def report(
        self,
        name: str,
        value: float,
        detail: str = "",
        *,
        at_least: float | None = None,
        at_most: float | None = None,
    ) -> None:
        """Prints a figure as a row of a Markdown table."""
        target, is_met = "", True
        if at_least is not None:
            target, is_met = f"at least {at_least:g}", value >= at_least
        if at_most is not None:
            target, is_met = f"at most {at_most:g}", value <= at_most
        if not is_met:
            self.missed.append(name)
            target += ": **missed**"
        cells = name, f"{value:,.0f}" if value >= 100 else f"{value:.3g}", target, detail
        print("|", " | ".join(cell.replace("|", "\\|") for cell in cells), "|", flush=True)

    def ratio(self, name: str, over: float, under: float, **target: float) -> None:
        """Reports one time as a multiple of another."""
        self.report(name, over / under, f"{over:.3g} s / {under:.3g} s", **target)
