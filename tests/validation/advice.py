"""`glauca advise` on simulated stocks whose size is known, and whose biology is misjudged."""

import math
import os
import random
import sqlite3
import statistics
import tempfile
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from dataclasses import dataclass
from pathlib import Path

from peers import glauca, rows_of

STOCKS = int(os.environ.get("STOCKS", "50"))
QUANTITIES = ("msy", "depletion")
RIVALS = ("LESLIE_SCHAEFER", "LESLIE_STATE_SPACE")
FIRST_YEAR = 1970


@dataclass
class Outcome:
    is_covered: dict[str, bool]
    errors: dict[str, float]
    holds: dict[str, float]
    method: str


def biology(rng: random.Random, is_shark: bool) -> str:
    """Growth, maturity and mortality go together as they do among fishes and sharks."""
    mortality = rng.uniform(0.1, 0.22) if is_shark else rng.uniform(0.15, 0.5)
    linf = rng.uniform(60, 300)
    maturity = linf * rng.uniform(0.55, 0.7)
    fecundity = f"fecundity = {rng.randint(6, 40)}" if is_shark else "fecundity_exponent = 1"
    return (
        f"[female]\nnatural_mortality = {mortality:.3f}\nage_1 = -0.7\nlength_1 = 0\nage_2 = 999\n"
        f"length_2 = {linf:.1f}\ngrowth_k = {mortality / rng.uniform(1.1, 2):.3f}\n"
        f"weight_a = 1e-5\nweight_b = 3\n[fishery]\n"
        f"selectivity_length_50 = {maturity * rng.uniform(0.7, 1.1):.1f}\n"
        f"selectivity_width = {0.1 * linf:.1f}\n[stock]\nmax_age = {round(4.5 / mortality)}\n"
        f"maturity_length_50 = {maturity:.1f}\nmaturity_slope = {20 / maturity:.3f}\n{fecundity}\n"
    )


def fishing(rng: random.Random, last: int) -> str:
    peak = rng.uniform(0.5, 2.2)
    turn = FIRST_YEAR + round((last - FIRST_YEAR) * rng.uniform(0.4, 0.7))
    later = rng.choice((f"{last}:{peak:.2f}", f"{turn}:{peak:.2f}, {turn + 8}:{peak / 3:.2f}"))
    return f"{FIRST_YEAR}:0.03, " + rng.choice((later, later, f"{turn}:{peak:.2f}"))


def write_files(seed: int, folder: Path) -> None:
    """The user's steepness is off by an SD of 0.7 in its log odds, and M by 0.2 in its log. Two in
    three of the stocks vary in recruitment, and the user says nothing of that."""
    rng = random.Random(seed)
    is_shark = rng.random() < 0.4
    known = biology(rng, is_shark)
    stated = rng.uniform(0.4, 0.7) if is_shark else rng.uniform(0.6, 0.85)
    odds = (stated - 0.2) / (1 - stated) * math.exp(rng.gauss(0, 0.7))
    last = FIRST_YEAR + rng.randint(30, 55)
    spread = rng.choice((0, 0.15, 0.3) if is_shark else (0, 0.3, 0.6))
    deviations = ", ".join(
        f"{year}:{rng.gauss(-spread**2 / 2, spread):.4f}" for year in range(FIRST_YEAR, last + 1)
    )
    indices = "".join(
        f"[index.i{k}]\ncv_cpue = {rng.uniform(0.1, 0.35):.2f}\n"
        f"cpue_autocorrelation = {rng.uniform(0, 0.5):.2f}\n"
        f"cpue_first_year = {FIRST_YEAR + rng.randint(0, (last - FIRST_YEAR) // 2)}\n"
        for k in range(rng.choice((1, 1, 2)))
    )
    (folder / "stock.ini").write_text(f"{known}steepness = {stated:.2f}\n")
    (folder / "truth.ini").write_text(
        f"{known}steepness = {0.2 + 0.8 * odds / (1 + odds):.3f}\nlog_r0 = 7\n"
        f"mortality_multiplier = {rng.lognormvariate(0, 0.2):.3f}\n[fishery]\n"
        f"first_year = {FIRST_YEAR}\nlast_year = {last}\n[study]\nseed = {seed}\n[cohorts]\n"
        f"recruitment_deviations = {deviations}\n[catch.real]\n"
        f"f_over_fmsy = {fishing(rng, last)}\n{indices}"
    )
    (folder / "data.csv").write_text(glauca("simulate", folder / "truth.ini").out)


def true_values(folder: Path) -> dict[str, float]:
    years = rows_of(glauca("truth", folder / "truth.ini").out)
    depletion = float(years[-1]["mature_biomass"]) / float(years[0]["mature_biomass"])
    return {"msy": float(years[0]["msy"]), "depletion": depletion}


def try_stock(seed: int, folder: Path) -> Outcome:
    write_files(seed, folder)
    truth = true_values(folder)
    options = ("--out", folder, "--tables", folder, "--csv", "--threads", 1)
    ranking = glauca("advise", folder / "stock.ini", folder / "data.csv", *options)
    verdicts = [row["verdict"] for row in rows_of((folder / "stocks.csv").read_text())]
    kept = [n for n, verdict in enumerate(verdicts, 1) if verdict == "plausible"]
    outcome = Outcome({}, {}, {}, rows_of(ranking.out)[0]["method"])
    with closing(sqlite3.connect(folder / "study.db")) as database:
        for name in QUANTITIES:
            rows = database.execute(f"SELECT scenario, {name} FROM truths WHERE {name} NOT NULL")
            values = [row[1] for row in rows if row[0] in kept or not kept]
            ends = statistics.quantiles(values, n=40)
            outcome.is_covered[name] = ends[0] <= truth[name] <= ends[-1]
        for label, method in (("advice", outcome.method), *zip(RIVALS, RIVALS)):
            fits = database.execute(
                f"SELECT quantity, {'median' if label == 'advice' else 'mean'}, lower, upper"
                " FROM real_fits JOIN methods USING (method_id)"
                " WHERE method = ? AND quantity IN ('msy', 'depletion')",
                (method,),
            ).fetchall()
            outcome.errors[label] = statistics.fmean(abs(f[1] / truth[f[0]] - 1) for f in fits)
            outcome.holds[label] = statistics.fmean(f[2] <= truth[f[0]] <= f[3] for f in fits)
    return outcome


def try_in_folder(seed: int) -> Outcome:
    with tempfile.TemporaryDirectory() as folder:
        outcome = try_stock(seed, Path(folder))
    print(seed, outcome, flush=True)
    return outcome


def fresh_stocks() -> bool:
    """It passes if the conditioned stocks cover the real one. Who wins is a finding."""
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        outcomes = list(pool.map(try_in_folder, range(1, STOCKS + 1)))
    for label in ("advice", *RIVALS):
        errors = [outcome.errors[label] for outcome in outcomes]
        gains = [error - outcome.errors["advice"] for error, outcome in zip(errors, outcomes)]
        print(
            f"{label:20} mean error {statistics.fmean(errors):.3f}, median"
            f" {statistics.median(errors):.3f}, largest {max(errors):.2f}; intervals hold"
            f" {statistics.fmean(outcome.holds[label] for outcome in outcomes):.0%}; the advice"
            f" gains {statistics.fmean(gains):.3f} (SE {statistics.stdev(gains) / STOCKS**0.5:.3f})"
            f" and wins in {sum(gain > 0 for gain in gains)}, loses in"
            f" {sum(gain < 0 for gain in gains)}"
        )
    least = 0.95 - 2.5 * math.sqrt(0.95 * 0.05 / STOCKS)
    shares = [statistics.fmean(each.is_covered[name] for each in outcomes) for name in QUANTITIES]
    print(
        f"the middle 95% of the plausible truths hold the real MSY in {shares[0]:.0%} of {STOCKS}"
        f" stocks, and the real depletion in {shares[1]:.0%} (at least {least:.0%})"
    )
    return min(shares) >= least


CHECKS = {"advice": fresh_stocks}
