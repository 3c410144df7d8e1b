"""The age-structured models' time limits."""

import tempfile
from pathlib import Path

from peers import glauca, needs_data
from stocks import WHITE_MARLIN


def mode() -> bool:
    seconds = [
        glauca("fit", *WHITE_MARLIN, "--set", f"model.catchability_cv={cv}").wall for cv in (0, 2)
    ]
    print(
        f"white marlin's mode: {seconds[0]:.1f} s with constant q and {seconds[1]:.1f} s with a"
        " random walk (limit 10)"
    )
    return max(seconds) < 10


def study() -> bool:
    with tempfile.TemporaryDirectory() as folder:
        run = glauca("run", "age-structure", "--threads", 2, "--db", Path(folder) / "study.db")
    print(f"{run.out}age-structure.ini: {run.wall:.0f} s on two threads (limit 300)")
    return run.wall < 300


CHECKS = {"aspm-mode": needs_data(mode), "aspm-study": study}
