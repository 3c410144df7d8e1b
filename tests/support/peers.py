"""Running glauca and JAGS, for the validation and benchmark scripts."""

import csv
import io
import math
import os
import re
import statistics
import subprocess
import tempfile
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from enum import Enum
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
BUILD = Path(os.environ.get("GLAUCA_BUILD", ROOT / "build")).resolve()
DATA = ROOT.parent / "shared" / "data"
REFERENCE = ROOT / "tests" / "reference" / "posterior"

Chains = list[list[float]]
Summaries = dict[str, dict[str, float]]
Values = dict[str, float | Sequence[float]]


class Verdict(Enum):
    PASSED = "passed"
    FAILED = "FAILED"
    KNOWN = "known difference, which is not a pass"
    SKIPPED = f"skipped, since there is no {DATA}"


def known_difference(is_as_documented: bool) -> Verdict:
    """For a disagreement that docs/validation.md explains. It fails if it has changed."""
    return Verdict.KNOWN if is_as_documented else Verdict.FAILED


def needs_data(check: Callable[[], bool | Verdict]) -> Callable[[], bool | Verdict]:
    return check if DATA.exists() else lambda: Verdict.SKIPPED


@dataclass
class Finished:
    out: str
    err: str
    cpu: float
    wall: float
    megabytes: float


def execute(*command: object, cwd: Path | None = None) -> Finished:
    with tempfile.TemporaryFile("w+") as out, tempfile.TemporaryFile("w+") as err:
        start = time.perf_counter()
        child = subprocess.Popen([str(part) for part in command], stdout=out, stderr=err, cwd=cwd)
        _, status, usage = os.wait4(child.pid, 0)
        child.returncode = os.waitstatus_to_exitcode(status)
        wall = time.perf_counter() - start
        out.seek(0)
        err.seek(0)
        finished = Finished(
            out.read(), err.read(), usage.ru_utime + usage.ru_stime, wall, usage.ru_maxrss / 1024
        )
    if child.returncode != 0:
        raise RuntimeError(
            f"{command} exited with {child.returncode}:\n{finished.out[-2000:]}{finished.err}"
        )
    return finished


def glauca(*arguments: object) -> Finished:
    return execute(BUILD / "glauca", *arguments)


def run_study(*options: object, study: object = "blue-shark", build: Path = BUILD) -> Finished:
    with tempfile.TemporaryDirectory() as folder:
        return execute(build / "glauca", "run", study, "--db", Path(folder) / "bench.db", *options)


def setting(*assignments: str) -> list[str]:
    return [word for assignment in assignments for word in ("--set", assignment)]


def peak_megabytes(study: object, *assignments: str) -> float:
    """By GNU time, because a child of Python starts with Python's own peak, which is larger."""
    with tempfile.TemporaryDirectory() as folder:
        options = ("--db", Path(folder) / "bench.db", "--threads", 1, *setting(*assignments))
        timed = execute("time", "--format=%M", BUILD / "glauca", "run", study, *options)
    return int(timed.err.split()[-1]) * 1024 / 1e6


def rows_of(text: str) -> list[dict[str, str]]:
    return list(csv.DictReader(io.StringIO(text)))


def summaries(*arguments: object) -> Summaries:
    """The table that `fit` or `prior` prints, by quantity and column."""
    rows = rows_of(glauca(*arguments, "--csv").out)
    return {
        row.pop("quantity"): {name: float(cell or "nan") for name, cell in row.items()}
        for row in rows
    }


def effective_size(chains: Chains) -> float:
    """By Geyer's initial positive sequence, with the chains' disagreement counted as
    correlation."""
    n = len(chains[0])
    means = [statistics.fmean(chain) for chain in chains]
    centred = [[x - mean for x in chain] for chain, mean in zip(chains, means)]

    def covariance(lag: int) -> float:
        return statistics.fmean(
            sum(a * b for a, b in zip(chain, chain[lag:])) / n for chain in centred
        )

    within = covariance(0)
    pooled = within + statistics.variance(means)
    steps = -1.0
    for lag in range(0, n - 1, 2):
        pair = 2 - (2 * within - covariance(lag) - covariance(lag + 1)) / pooled
        if pair < 0:
            break
        steps += 2 * pair
    return n * len(chains) / steps


def r_dump(values: Values) -> str:
    def number(x: float) -> str:
        return "NA" if math.isnan(x) else repr(x)

    return "".join(
        (
            f"{name} <- c({', '.join(map(number, value))})\n"
            if isinstance(value, Sequence)
            else f"{name} <- {number(value)}\n"
        )
        for name, value in values.items()
    )


def run_jags(
    model: str,
    data: Values,
    starts: list[Values],
    monitored: Sequence[str],
    burn_in: int,
    kept: int,
    thin: int,
) -> tuple[dict[str, Chains], float]:
    """Returns the chains of each monitored scalar, and the CPU seconds taken."""
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        (folder / "model.jags").write_text(model)
        (folder / "data.R").write_text(r_dump(data))
        script = ["model in model.jags", "data in data.R", f"compile, nchains({len(starts)})"]
        for chain, start in enumerate(starts, 1):
            seed = f'.RNG.name <- "base::Mersenne-Twister"\n.RNG.seed <- {chain}\n'
            (folder / f"start{chain}").write_text(r_dump(start) + seed)
            script.append(f"parameters in start{chain}, chain({chain})")
        script += [
            "initialize",
            f"update {burn_in}",
            *(f"monitor {node}, thin({thin})" for node in monitored),
        ]
        script += [f"update {kept * thin}", "coda *", "exit"]
        (folder / "script").write_text("\n".join(script) + "\n")
        cpu = execute("jags", "script", cwd=folder).cpu
        files = [
            (folder / f"CODAchain{chain}.txt").read_text().splitlines()
            for chain in range(1, len(starts) + 1)
        ]
        index = [line.split() for line in (folder / "CODAindex.txt").read_text().splitlines()]
    return {
        node: [
            [float(line.split()[1]) for line in lines[int(first) - 1:int(last)]]
            for lines in files
        ]
        for node, first, last in index
    }, cpu


def survives(r: float, k: float, p: float, catches: Sequence[float]) -> bool:
    depletion = 1.0
    for catch in catches[:-1]:
        depletion += r / p * depletion * (1 - depletion**p) - catch / k
        if depletion <= 0.001:
            return False
    return True


def jags_production(
    path: Path, model: str, prior: str, kept: int, thin: int, samples_qk: bool = False
) -> tuple[dict[str, Chains], float]:
    """The paper's estimator. Its four chains start inside the posterior, which can only help
    JAGS. With `samples_qk` they move in log qK and not in log q: the posterior is the same, and
    they mix far better where a precise index ties q to K."""
    rows = rows_of(path.read_text())
    catches = [float(row["catch"]) for row in rows]
    points = [
        (year, math.log(float(row["index"]))) for year, row in enumerate(rows, 1) if row["index"]
    ]
    family, a, b = re.split(r"[(,]", prior.rstrip(")"))
    priors = {"normal": f"dnorm({a}, {float(b) ** -2}) T(0, 2)", "uniform": f"dunif({a}, {b})"}
    text = (
        (ROOT / "tests" / "validation" / "production.jags")
        .read_text()
        .replace("R_PRIOR", priors[family])
    )
    is_free = model == "pella"
    text = text.replace("P_PRIOR", "~ dunif(0, 1)" if is_free else "<- 1")
    text = text.replace(
        "SURPLUS", "r / p * P[t] * (1 - pow(P[t], p))" if is_free else "r * P[t] * (1 - P[t])"
    )
    if samples_qk:
        text = text.replace(
            "log_q ~ dunif(-20, 0)", "log_qk ~ dunif(log_k - 20, log_k)\nlog_q <- log_qk - log_k"
        )
    data: Values = {
        "removed": catches,
        "max_catch": max(catches),
        "survived": 1,
        "n_years": len(rows),
        "n_points": len(points),
        "year": [year for year, _ in points],
        "log_index": [value for _, value in points],
    }
    fit = summaries("fit", path, "--model", model, "--r-prior", prior)
    starts: list[Values] = []
    for spread in (1.0, 1.03, 1.06, 1.1):
        r, k, p = (fit[name]["q50"] for name in ("r", "k", "p"))
        # The medians need not survive together, and JAGS cannot start from a stock that does not.
        while k < 49 * max(catches) and not survives(r, k, p, catches):
            k *= 1.01
        log_k = math.log(min(k * spread, 49 * max(catches)))
        shape: Values = {"p": p} if is_free else {}
        scale: Values = {"log_qk": 0} if samples_qk else {"log_q": -log_k}
        starts.append({"r": r, "log_k": log_k, "precision": 4, **scale, **shape})
    return run_jags(text, data, starts, ("msy", "depletion", "r", "k"), 5000, kept, thin)


def mcmc_effective_size(output: str) -> float:
    """The ess_bulk of MSY, in the table that `fit` prints."""
    found = re.search(r"^msy(?: +\S+){6} +(\d+)", output, re.MULTILINE)
    assert found is not None
    return float(found[1])


def program(path: str, *arguments: str) -> bool:
    """Runs a check that is written in C, such as validation/audit."""
    command = [str(BUILD / "tests" / path), *arguments]
    return subprocess.run(command, cwd=ROOT, check=False).returncode == 0
