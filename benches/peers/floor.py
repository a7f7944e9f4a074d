"""Builds and runs floor.rs, the least that counting a workload's paths can be expected to cost."""

import subprocess
from pathlib import Path

from .systems import Task


def measure(task: Task, paths: int, scratch: Path) -> float | None:
    """The best of three times, or `None` where the floor does not count the same `paths`."""
    star, query = task.star(), task.workload
    if star is None:
        return None
    program = scratch / "floor"
    source = Path(__file__).with_suffix(".rs")
    subprocess.run(["rustc", "-O", "--edition=2024", source, "-o", program], check=True)
    ids = {query.source: 0, query.target: 1}
    ends = [ids.setdefault(name, len(ids)) for row in task.edges(star) for name in row[0:3:2]]
    numbers = [len(ids), 0, 1, task.longest, query.limit or paths + 1, *ends]
    text = " ".join(map(str, numbers))
    runs = [subprocess.check_output([program], input=text, text=True).split() for _ in range(3)]
    return min(float(run[1]) for run in runs) if int(runs[0][0]) == paths else None
