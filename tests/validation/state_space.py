"""The state-space samplers on real stocks, on stocks from their own model, and on each other."""

import math
import random
import sqlite3
import tempfile
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from pathlib import Path

from peers import DATA, glauca, needs_data, rows_of, summaries
from stocks import stored_fit

LEVELS = {"q2.5": 0.025, "q50": 0.5, "q97.5": 0.975}
CALIBRATED = ("msy", "depletion", "r", "k", "process_sd", "q")
CALIBRATION_MODEL = """
[model]
engine = state_space
k = lognormal(1000, 0.4)
shape = uniform(0, 2)
initial_depletion = lognormal(0.5, 0.4)
process_precision = gamma(4, 0.04)
fixed_sd = 0.1
extra_sd = uniform(0, 0.4)
q = lognormal(0.01, 1)
catch_error = lognormal
soft_bounds = yes
chains = 2
draws = 1000
max_rhat = 1.05
[prior]
r = lognormal(0.5, 0.3)
"""


def has_converged(stock: dict[str, str]) -> bool:
    try:
        fit = stored_fit(
            *(DATA / "cmsy" / "stocks.csv", "--stock", stock["stock"], "--config", "jabba"),
            *("--years", f"{stock['first_year']}:{stock['last_year']}", "--r-prior", stock["r"]),
            *("--set", f"model.initial_depletion={stock['initial_depletion']}"),
        )
    except RuntimeError as failure:
        print(failure)
        return False
    (least,) = fit.execute("SELECT min(min(ess_bulk, ess_tail)) FROM summary").fetchone()
    return bool(least >= 1000)


def real_stocks() -> bool:
    stocks = rows_of((DATA / "cmsy" / "settings.csv").read_text())
    converged = sum(map(has_converged, stocks))
    files = [(f"--{name}", DATA / "bigeye" / f"{name}.csv") for name in ("catch", "cpue", "se")]
    bigeye = stored_fit("--config", "jabba", "--peels", 5, *sum(files, ()))
    (peels,) = bigeye.execute("SELECT count(*) FROM peels WHERE status = 'ok'").fetchone()
    print(
        f"{converged} of {len(stocks)} stocks converge with 1,000 effective draws or more,"
        f" and {peels} of 5 peels of the bigeye"
    )
    return bool(converged >= len(stocks) - 1 and peels == 5)


def draw_stock(rng: random.Random) -> tuple[dict[str, float], str]:
    """From CALIBRATION_MODEL, as its truth and its data. The soft bounds are part of the prior, so
    a stock is kept with the probability that they give it."""
    while True:
        r, k = rng.lognormvariate(math.log(0.5), 0.3), rng.lognormvariate(math.log(1000), 0.4)
        p, q = rng.uniform(0, 2), rng.lognormvariate(math.log(0.01), 1)
        process_sd = rng.gammavariate(4, 1 / 0.04) ** -0.5
        index_sd = math.hypot(0.1, rng.uniform(0, 0.4))
        left = start = rng.lognormvariate(math.log(0.5), 0.4)
        lines, penalty, depletion = ["year,catch,index"], 0.0, start
        for t in range(30):
            depletion = left * rng.lognormvariate(0, process_sd)
            penalty += 500 * math.log(depletion / min(max(depletion, 0.02), 1.3)) ** 2
            catch = 110 - 60 * abs(t - 12) / 18
            index = q * k * depletion * rng.lognormvariate(0, index_sd)
            lines.append(f"{1990 + t},{catch},{index if t >= 8 else ''}")
            grown = depletion * (1 + r * (1 - depletion**p) / p)
            left = max(grown - catch * rng.lognormvariate(0, 0.1) / k, 0.001)
        if start < 2 and r < 2 and rng.random() < math.exp(-penalty):
            msy = r * k * (1 + p) ** (-(1 + p) / p)
            return dict(zip(CALIBRATED, (msy, depletion, r, k, process_sd, q))), "\n".join(lines)


def calibration(trials: int = 1000) -> bool:
    """A truth that is drawn from the priors is below each quantile with just that probability."""
    passed = True
    with tempfile.TemporaryDirectory() as name:
        model = Path(name) / "model.ini"
        model.write_text(CALIBRATION_MODEL)

        def is_below(trial: int, sampler: str) -> list[bool]:
            truth, table = draw_stock(random.Random(trial))
            path = Path(name) / f"{trial}.csv"
            path.write_text(table)
            options = ("--threads", 1, "--seed", trial + 1, "--set", f"model.sampler={sampler}")
            fit = summaries("fit", path, "--config", model, *options)
            return [truth[each] < fit[each][level] for each in CALIBRATED for level in LEVELS]

        for sampler in ("full", "fast"):
            with ThreadPoolExecutor(2) as pool:
                results = list(pool.map(is_below, range(trials), [sampler] * trials))
            shares = iter(sum(column) / trials for column in zip(*results))
            print(f"{sampler}: % of {trials} truths below the 2.5, 50 and 97.5% quantiles")
            for quantity in CALIBRATED:
                found = {level: next(shares) for level in LEVELS.values()}
                print(f"  {quantity:12}", *(f"{100 * share:6.1f}" for share in found.values()))
                passed = passed and all(
                    abs(share - level) < 3.5 * math.sqrt(level * (1 - level) / trials)
                    for level, share in found.items()
                )
    return passed


def fast_against_full() -> bool:
    """On one replicate of every scenario and method of the study."""
    with tempfile.TemporaryDirectory() as name:
        run = ("run", "blue-shark-state-space", "--set", "study.replicates=1", "--db")
        glauca(*run, Path(name) / "fast.db")
        long_run = ("--set", "estimator.sampler=full", "--set", "estimator.draws=10000")
        glauca(*run, Path(name) / "full.db", *long_run)
        with closing(sqlite3.connect(Path(name) / "fast.db")) as database:
            database.execute("ATTACH ? AS long", (str(Path(name) / "full.db"),))
            rows = database.execute(
                "SELECT quantity, avg(a.status = 'ok' AND abs(a.estimate / b.estimate - 1) < 0.03),"
                " avg(a.truth BETWEEN a.lower AND a.upper),"
                " avg(b.truth BETWEEN b.lower AND b.upper)"
                " FROM main.estimates a JOIN long.estimates b USING (scenario, method, quantity)"
                " WHERE quantity IN ('msy', 'depletion') GROUP BY quantity"
            ).fetchall()
    for quantity, near, fast, full in rows:
        print(
            f"{quantity:10} {near:.1%} of the means are within 3% (target 95%); coverage is"
            f" {fast:.1%}, against {full:.1%}"
        )
    return len(rows) == 2 and all(near >= 0.95 and a > b - 0.02 for _, near, a, b in rows)


CHECKS = {
    "state-space-stocks": needs_data(real_stocks),
    "state-space-calibration": calibration,
    "state-space-fast": fast_against_full,
}
