"""The shipped programs for the command engine, against the quadrature on the same data."""

import tempfile
from pathlib import Path

from peers import glauca, rows_of, setting

SCENARIO = (
    "study.replicates=2",
    "stock.steepness=0.6",
    "fishery.catch_history=declining",
    "observation.cv_catch=0.1",
    "observation.cv_cpue=0.4",
)
GAPS = """SELECT count(*) AS n, max(abs(a.estimate - b.estimate) / b.sd) AS mean,
    max(max(abs(a.lower - b.lower), abs(a.upper - b.upper)) / b.sd) AS interval
    FROM estimates a JOIN estimates b USING (replicate, prior, quantity)
    WHERE a.model = 'OWN' AND b.model = '{}' AND a.status = 'ok'
    AND quantity IN ('msy', 'depletion', 'r', 'b_bmsy')"""


def agrees(program: str, model: str, *assignments: str) -> bool:
    """Within a quarter of a posterior SD in each mean, and a whole one in each interval's end."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "own.db"
        glauca("copy", "programs", folder)
        own = ("model.OWN.engine=command", f"model.OWN.command={folder}/{program}", *assignments)
        glauca("run", "blue-shark", "--db", path, "--allow-commands", *setting(*SCENARIO, *own))
        gaps = rows_of(glauca("query", path, "--csv", GAPS.format(model)).out)[0]
    mean, interval = (float(gaps[name] or "nan") for name in ("mean", "interval"))
    print(f"{program}: {gaps['n']} estimates; gaps of {mean:.2f} and {interval:.2f} posterior SDs")
    return gaps["n"] == "32" and mean < 0.25 and interval < 1


CHECKS = {
    "programs-python": lambda: agrees("schaefer.py", "LPM"),
    "programs-python-wide": lambda: agrees(
        "schaefer.py", "LPM", "estimator.k_over_max_catch=loguniform(1, 100000)"
    ),
    "programs-r": lambda: agrees(
        "jags.R", "PTPM", "model.OWN.shape=uniform(0, 1)", "model.OWN.max_rhat=1.1"
    ),
}
