"""The closed loop's speed and memory."""

import re
import tempfile
from pathlib import Path

from peers import ROOT, peak_megabytes, run_study, setting

YEARS = 30
SCENARIOS = 9
MSETOOL_SECONDS = 0.004  # a year of one replicate under Itarget1 in MSEtool 3.7.6; not run here


def write_index_study(folder: str) -> Path:
    """The shipped study with one index rule, which so bears the whole cost of each history."""
    shipped = (ROOT / "scenarios" / "closed-loop.ini").read_text()
    path = Path(folder) / "index.ini"
    stock = re.split(r"^\[model\.", shipped, flags=re.MULTILINE)[0]
    path.write_text(f"{stock}[management]\nyears = {YEARS}\n[procedure.A]\nrule = itarget\n")
    return path


def index_rule(replicates: int = 2000) -> bool:
    with tempfile.TemporaryDirectory() as folder:
        study = write_index_study(folder)
        options = ("--threads", 1, *setting(f"study.replicates={replicates}"))
        cpu = min(run_study(*options, study=study).cpu for _ in range(3))
        small, large = (
            peak_megabytes(study, f"study.replicates={count}")
            for count in (replicates, 10 * replicates)
        )
    year = cpu / (SCENARIOS * replicates * YEARS)
    print(
        f"a year under an index rule, stored: {1e6 * year:.1f} microseconds (target 8),"
        f" {MSETOOL_SECONDS / year:.0f} times less than MSEtool's stated 4 ms (500);"
        f" {small:.0f} MB, and {large:.0f} MB with ten times the replicates (a tenth more)"
    )
    return year < 8e-6 and large <= 1.1 * small


def shipped_study() -> bool:
    run = run_study("--threads", 2, study="closed-loop")
    print(
        f"closed-loop on two threads: {run.wall:.0f} s (target 60), {run.megabytes:.0f} MB (200)"
    )
    return run.wall < 60 and run.megabytes < 200


CHECKS = {"loop-year": index_rule, "loop-study": shipped_study}
