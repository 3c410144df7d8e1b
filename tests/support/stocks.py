"""The public stocks, fitted by glauca and by its peers."""

import math
import sqlite3
import tempfile
from pathlib import Path

from peers import DATA, ROOT, Chains, Values, execute, glauca, rows_of, run_jags, setting

LEADING = ("msy", "depletion", "r", "k", "process_sd")
SWORDFISH = (
    *("--config", "swordfish", "--catch", DATA / "swordfish" / "CatchSWO_SA.csv"),
    *("--cpue", DATA / "swordfish" / "cpueSWO_SA.csv", "--se", DATA / "swordfish" / "seSWO_SA.csv"),
)
KOB_FILES = [DATA / "jabba-select" / f"kob_{kind}.csv" for kind in ("catch", "cpue", "se")]
KOB = ("--config", "kob", "--catch", KOB_FILES[0], "--cpue", KOB_FILES[1], "--se", KOB_FILES[2])
WHITE_MARLIN = (
    *("--config", "white-marlin-aspm", "--catch", DATA / "white-marlin" / "whm_catch.csv"),
    *("--cpue", DATA / "white-marlin" / "whm_cpue.csv"),
)
MARLIN_FILES = (
    DATA / "striped-marlin" / "catch_1952_2022.csv",
    DATA / "striped-marlin" / "cpue_1979_2022.csv",
)


def marlin(model: str) -> tuple[object, ...]:
    return (
        "--config",
        f"striped-marlin-{model}",
        "--catch",
        MARLIN_FILES[0],
        "--cpue",
        MARLIN_FILES[1],
    )


def ram_stocks() -> list[dict[str, str]]:
    """Each one's traits, and its assessment's answers."""
    return rows_of((DATA / "ram" / "answers.csv").read_text())


def ram_biology(species: dict[str, str]) -> list[str]:
    """Fish are caught from the length at which they mature."""
    maturity = float(species["maturity_length_50"])
    return setting(
        f"stock.max_age={math.ceil(4 / float(species['natural_mortality']))}",
        f"stock.maturity_length_50={maturity}",
        f"stock.maturity_slope={20 / maturity}",
        "stock.fecundity_exponent=1",
        f"female.natural_mortality={species['natural_mortality']}",
        f"female.length_2={species['linf']}",
        f"female.growth_k={species['growth_k']}",
        *("female.age_1=-0.5", "female.length_1=0", "female.age_2=999"),
        *("female.weight_a=1e-5", "female.weight_b=3"),
        f"fishery.selectivity_length_50={maturity}",
        f"fishery.selectivity_width={0.15 * maturity}",
    )


def stored_fit(*arguments: object) -> sqlite3.Connection:
    """The database of a fit, in memory."""
    with tempfile.TemporaryDirectory() as folder:
        glauca("fit", *arguments, "--csv", "--db", Path(folder) / "fit.db")
        memory = sqlite3.connect(":memory:")
        sqlite3.connect(Path(folder) / "fit.db").backup(memory)
    return memory


def chains_of(fit: sqlite3.Connection) -> dict[str, Chains]:
    numbers = [chain for (chain,) in fit.execute("SELECT DISTINCT chain FROM draws")]
    return {
        name: [
            [x for (x,) in fit.execute(f"SELECT {name} FROM draws WHERE chain = ?", (chain,))]
            for chain in numbers
        ]
        for name in LEADING
    }


def depletions(fit: sqlite3.Connection) -> list[float]:
    rows = fit.execute("SELECT median FROM trajectories WHERE quantity = 'depletion'")
    return [p for (p,) in rows]


def jags_swordfish() -> tuple[dict[str, Chains], float]:
    """Its chains start inside the posterior, which can only help JAGS."""
    fit = stored_fit(*SWORDFISH)
    names = [name for (name,) in fit.execute("SELECT series FROM index_checks")]
    points = fit.execute("SELECT series, year - 1949, observed, se FROM index_fits").fetchall()
    catches = [float(catch) for (catch,) in fit.execute("SELECT catch FROM catches")]
    median = dict(fit.execute("SELECT quantity, median FROM summary"))
    data: Values = {
        "removed": catches,
        "zero": [0] * len(catches),
        "m": median["p"] + 1,
        "n_years": len(catches),
        "n_indices": len(names),
        "n_points": len(points),
        "first_index": min(point[1] for point in points),
        "series": [names.index(point[0]) + 1 for point in points],
        "year": [point[1] for point in points],
        "log_index": [math.log(point[2]) for point in points],
        "se": [point[3] for point in points],
    }
    start: Values = {
        "k": median["k"],
        "r": median["r"],
        "initial": median["initial_depletion"],
        "q": [median[f"q_{name}"] for name in names],
        "precision": [100] * len(names),
        "P": depletions(fit),
    }
    model = (ROOT / "tests" / "validation" / "jabba.jags").read_text()
    return run_jags(model, data, [start] * 4, LEADING, 5000, 1000, 40)


def jags_kob() -> tuple[dict[str, Chains], float]:
    """Its chains too start inside the posterior. The curves are those of the authors' script."""
    fit = stored_fit(*KOB)
    points = fit.execute("SELECT series, year, observed, se FROM index_fits").fetchall()
    catches = [(float(row["S1"]), float(row["S2"])) for row in rows_of(KOB_FILES[0].read_text())]
    median = dict(fit.execute("SELECT quantity, median FROM summary"))
    data: Values = {
        "centre": [math.log(0.114), math.log(0.859)],
        "removed": [sum(pair) for pair in catches],
        "second": [pair[1] / sum(pair) for pair in catches],
        "zero": [0] * len(catches),
        "n_years": len(catches),
        "n_points": len(points),
        "group": [int(point[0][1]) for point in points],
        "gear": [int(point[0][-1]) for point in points],
        "year": [point[1] for point in points],
        "log_index": [math.log(point[2]) for point in points],
        "se": [point[3] for point in points],
        "v1": [1.10767, 0.87214],
        "rise": [-0.08696, 0.10363],
        "v3": [5.0830, 5.0394],
        "low": [0.10005, 0.10057],
    }
    start: Values = {
        "k": median["k"],
        "logs": [math.log(median["hmsy_S1"]), math.log(median["m"])],
        "initial": median["initial_depletion"],
        "q": [median["q_A1.S1"], median["q_A2.S1"]],
        "precision": [100, 10],
        "process_precision": 100,
        "P": depletions(fit),
    }
    model = (ROOT / "tests" / "validation" / "jabba_select.jags").read_text()
    return run_jags(model, data, [start] * 4, LEADING, 3000, 1000, 60)


def stan_marlin() -> tuple[dict[str, Chains], float]:
    here = ROOT / "tests" / "validation"
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "draws.csv"
        seconds = float(
            execute(
                "Rscript", here / "marlin.R", here / "marlin.stan", *MARLIN_FILES, path
            ).out.split()[-1]
        )
        rows = rows_of(path.read_text())
    return {
        name: [[float(row[name]) for row in rows if row["chain"] == c] for c in "1234"]
        for name in LEADING
    }, seconds
