"""Does following `glauca advise` pay? On simulated stocks, on assessed ones, and seed by seed."""

import math
import os
import statistics
import tempfile
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path

from misjudged_stocks import is_lightly_fished, is_unmatched, write_stock
from peers import DATA, glauca, needs_data, rows_of
from stocks import ram_biology, ram_stocks

FIRST_SEED = int(os.environ.get("FIRST_SEED", "5001"))
STOCKS = int(os.environ.get("STOCKS", "100"))
PAPER = "LESLIE_SCHAEFER"
ADVICE, WIDENED, FOR_JABBA = "the advice", "the advice, widened", "the advice for JABBA"


@dataclass
class Estimate:
    point: float
    lower: float
    upper: float


@dataclass
class Advice:
    ranking: list[dict[str, str]]
    estimates: dict[tuple[str, str], Estimate]
    cpu: float
    megabytes: float

    @property
    def first(self) -> str:
        return self.ranking[0]["method"]


@dataclass
class Case:
    advice: Advice
    truth: dict[str, float]

    def error(self, method: str) -> float:
        return statistics.fmean(
            abs(self.advice.estimates[method, name].point / true - 1)
            for name, true in self.truth.items()
        )

    def coverage(self, method: str) -> float:
        found = {name: self.advice.estimates[method, name] for name in self.truth}
        return statistics.fmean(e.lower <= self.truth[name] <= e.upper for name, e in found.items())


def estimate_of(*cells: str) -> Estimate:
    return Estimate(*(float(cell or "nan") for cell in cells))


def advise(*arguments: object) -> Advice:
    """The paper's method is judged by its mean, and the others by their medians."""
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        options = ("--out", folder, "--tables", folder, "--csv", "--threads", 1)
        run = glauca("advise", *arguments, *options)
        query = "SELECT * FROM real_fits JOIN methods USING (method_id)"
        fits = rows_of(glauca("query", folder / "study.db", query, "--csv").out)
        chosen = rows_of((folder / "recommended.csv").read_text())
    advice = Advice(rows_of(run.out), {}, run.cpu, run.megabytes)
    for_jabba = next(row["method"] for row in advice.ranking if row["jabba"] == "best")
    for row in fits:
        method, quantity, ends = row["method"], row["quantity"], (row["lower"], row["upper"])
        point = row["mean" if method == PAPER else "median"]
        advice.estimates[method, quantity] = estimate_of(point, *ends)
        for label, own in ((ADVICE, advice.first), (FOR_JABBA, for_jabba)):
            if method == own:
                advice.estimates[label, quantity] = estimate_of(row["median"], *ends)
    for row in (row for row in chosen if row["method"] == advice.first):
        widened = estimate_of(row["median"], row["widened_lower"], row["widened_upper"])
        advice.estimates[WIDENED, row["quantity"]] = widened
    return advice


def in_parallel(task: Callable[[int], Case], numbers: Iterable[int]) -> list[Case]:
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        return list(pool.map(task, numbers))


def compare(title: str, cases: Sequence[Case], rivals: Sequence[str]) -> None:
    print(f"{title} ({len(cases)})")
    for method in (ADVICE, WIDENED, FOR_JABBA, *rivals):
        errors = [case.error(method) for case in cases]
        gains = [error - case.error(ADVICE) for error, case in zip(errors, cases)]
        print(
            f"  {method:22} mean error {statistics.fmean(errors):.3f}, median"
            f" {statistics.median(errors):.3f}; intervals hold"
            f" {statistics.fmean(case.coverage(method) for case in cases):.1%}; the advice gains"
            f" {statistics.fmean(gains):.3f} (SE {statistics.stdev(gains) / len(cases)**0.5:.3f})"
        )


def describe_runs(cases: Sequence[Case]) -> str:
    """Returns the commonest choice."""
    choices = Counter(case.advice.first for case in cases).most_common()
    seconds = [case.advice.cpu for case in cases]
    print("chosen:", ", ".join(f"{method} {count}" for method, count in choices))
    print(
        f"CPU: median {statistics.median(seconds):.0f} s, most {max(seconds):.0f} s;"
        f" at most {max(case.advice.megabytes for case in cases):.0f} MB"
    )
    return choices[0][0]


def random_case(seed: int) -> Case:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        truth = write_stock(seed, folder)
        return Case(advise(folder / "stock.ini", folder / "data.csv"), truth)


def random_stocks() -> bool:
    """It passes if the advice beats the paper's method beyond doubt, and its widened intervals hold
    the truth in 85%."""
    seeds = range(FIRST_SEED, FIRST_SEED + STOCKS)
    cases = in_parallel(random_case, seeds)
    rivals = (describe_runs(cases), "DEFAULT_JABBA", PAPER)
    compare("all stocks", cases, rivals)
    for title, is_in in (("lightly fished", is_lightly_fished), ("unmatched", is_unmatched)):
        compare(title, [case for seed, case in zip(seeds, cases) if is_in(seed)], rivals)
    gains = [case.error(PAPER) - case.error(ADVICE) for case in cases]
    ratio = sum(case.error(ADVICE) for case in cases) / sum(case.error(PAPER) for case in cases)
    print(f"the advice has {ratio:.2f} times the error of {PAPER}")
    is_better = statistics.fmean(gains) > 2 * statistics.stdev(gains) / math.sqrt(STOCKS)
    return is_better and statistics.fmean(case.coverage(WIDENED) for case in cases) >= 0.85


def ram_case(species: dict[str, str]) -> Case:
    with tempfile.NamedTemporaryFile("w", suffix=".ini") as stock:
        stock.write("[stock]\nsteepness = 0.7\n")
        stock.flush()
        data = (DATA / "ram" / "stocks.csv", "--stock", species["stock"])
        advice = advise(stock.name, *data, *ram_biology(species))
    return Case(advice, {name: float(species[name] or "nan") for name in ("b_bmsy", "msy")})


def assessed_stocks() -> bool:
    """It passes if every stock gets advice. How that compares is a finding."""
    stocks = ram_stocks()
    cases = in_parallel(lambda number: ram_case(stocks[number]), range(len(stocks)))
    rivals = (describe_runs(cases), "DEFAULT_JABBA", PAPER)
    for name in ("b_bmsy", "msy"):
        known = [Case(c.advice, {name: c.truth[name]}) for c in cases if c.truth[name] > 0]
        compare(name, known, rivals)
    return all(case.advice.estimates[ADVICE, "b_bmsy"].point > 0 for case in cases)


def swordfish_case(seed: int) -> Case:
    folder = DATA / "swordfish-io"
    data = ("--catch", folder / "CatchSWO_IOTC.csv", "--cpue", folder / "cpueSWO_IOTC.csv")
    options = ("--indices", "JPN.II,POR.II", "--set", f"study.seed={seed}")
    return Case(advise(folder / "stock.ini", *data, *options), {})


def five_seeds() -> bool:
    """Each seed's choice must be that of every other, or one that it cannot tell from its own."""
    runs = [case.advice for case in in_parallel(swordfish_case, range(1, 6))]
    passed = True
    for advice in runs:
        tied = [row["method"] for row in advice.ranking if row["verdict"] == "cannot be told apart"]
        for_jabba = next(row["method"] for row in advice.ranking if row["jabba"] == "best")
        print(f"{advice.first}; tied with {', '.join(tied) or 'none'}; for JABBA {for_jabba}")
        passed = passed and all(other.first in (advice.first, *tied) for other in runs)
    return passed


CHECKS = {
    "advice-random": random_stocks,
    "advice-ram": needs_data(assessed_stocks),
    "advice-seeds": needs_data(five_seeds),
}
