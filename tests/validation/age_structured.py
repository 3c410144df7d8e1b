"""The models with ages: calibration on random stocks, and convergence on assessed ones."""

import math
import statistics
import subprocess
from concurrent.futures import ThreadPoolExecutor

from peers import BUILD, DATA, execute, needs_data
from stocks import ram_biology, ram_stocks

CALIBRATED = {
    "age_structured": ("msy", "depletion", "f_fmsy", "h", "recruitment_sd"),
    "jabba_select": ("msy", "depletion", "f_fmsy", "p", "process_sd"),
}
FULL_DRAWS = 10000


def calibration(engine: str, sampler: str, first: int, count: int = 200) -> bool:
    """A calibrated posterior puts each true value at a uniform rank among its draws."""
    program = BUILD / "tests" / "validation" / "age_calibration"
    lines = execute(program, engine, sampler, count, first).out.splitlines()
    rows = [line.split() for line in lines]
    good = [row for row in rows if row[1] == "ok"]
    print(
        f"{len(good)} of {count} converge, {sum(int(row[3]) == FULL_DRAWS for row in rows)} by the"
        f" full sampler; the median fit takes {statistics.median(float(r[2]) for r in rows):.2f} s"
    )
    passed = len(good) >= 0.98 * count
    for column, quantity in enumerate(CALIBRATED[engine], 4):
        ranks = sorted(float(row[column]) for row in good)
        gap = max(abs(rank - (i + 0.5) / len(ranks)) for i, rank in enumerate(ranks))
        covered = sum(0.025 <= rank <= 0.975 for rank in ranks) / len(ranks)
        print(f"  {quantity:15} coverage {covered:.1%}; Kolmogorov's distance {gap:.3f}")
        passed = passed and gap < 1.95 / math.sqrt(len(ranks))  # once in 1,000
        passed = passed and abs(covered - 0.95) < 3.5 * math.sqrt(0.95 * 0.05 / len(ranks))
    return passed


def converges(species: dict[str, str]) -> bool:
    table = DATA / "ram" / "stocks.csv"
    command = [BUILD / "glauca", "fit", table, "--stock", species["stock"], "--threads", "1"]
    command += ["--config", "age-structured", "--set", "model.initial_f=uniform(0,0.5)"]
    command += ram_biology(species)
    return subprocess.run([str(part) for part in command], capture_output=True).returncode == 0


def assessed_stocks() -> bool:
    stocks = ram_stocks()
    with ThreadPoolExecutor(2) as pool:
        results = list(pool.map(converges, stocks))
    missed = [row["stock"] for row, is_good in zip(stocks, results) if not is_good]
    print(f"{sum(results)} of {len(stocks)} converge", *missed, sep="; not ")
    return sum(results) >= 48


CHECKS = {
    "ages-full": lambda: calibration("age_structured", "full", 1000),
    "ages-fast": lambda: calibration("age_structured", "fast", 2000),
    "select-full": lambda: calibration("jabba_select", "full", 3000),
    "select-fast": lambda: calibration("jabba_select", "fast", 4000, 3000),
    "ages-ram": needs_data(assessed_stocks),
}
