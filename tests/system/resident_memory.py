"""Measures a command's resident memory, and says how much a series of such samples grew."""

import collections
import os
import statistics
from pathlib import Path

WARM_UP_S = 600
WINDOW_S = 300
SHORTEST_S = WARM_UP_S + 2 * WINDOW_S
TOLERANCE_KIB = 4096


def resident_kib(pid):
    """Of the process and its descendants. One that has just ended has none."""
    try:
        pages = int(Path(f"/proc/{pid}/statm").read_text().split()[1])
        children = [child for file in Path(f"/proc/{pid}/task").glob("*/children")
                    for child in file.read_text().split()]
    except (FileNotFoundError, ProcessLookupError):
        return 0
    return pages * os.sysconf("SC_PAGE_SIZE") // 1024 + sum(map(resident_kib, children))


def growth_kib(samples):
    """How far the highest window's mean is above the first's, after the warm-up.

    `samples` are (seconds, KiB), in order. None if they end well before SHORTEST_S.
    """
    windows = collections.defaultdict(list)
    for at_s, kib in samples:
        if at_s >= WARM_UP_S:
            windows[at_s // WINDOW_S].append(kib)
    means = [statistics.fmean(window) for window in windows.values()]
    is_long = bool(samples) and samples[-1][0] >= SHORTEST_S - 30
    return max(means[1:]) - means[0] if len(means) > 1 and is_long else None
