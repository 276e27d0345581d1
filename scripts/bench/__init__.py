"""Benchmarks. Each runs in a process of its own, beside its peer or baseline."""

import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import support  # noqa: F401


def timed(work: Callable[[], Any], repeats: int = 3) -> tuple[float, Any]:
    """The least of some runs' seconds, and the last result."""
    seconds = []
    for _ in range(repeats):
        start = time.perf_counter()
        result = work()
        seconds.append(time.perf_counter() - start)
    return min(seconds), result


def peak_megabytes() -> float:
    """Of this whole process so far."""
    status = Path("/proc/self/status").read_text()
    return int(status.split("VmHWM:")[1].split()[0]) / 1024
