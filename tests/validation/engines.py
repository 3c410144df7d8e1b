"""The quadrature against glauca's MCMC engine and against JAGS, within Monte Carlo error."""

import math
import re
import statistics
import subprocess
from concurrent.futures import ThreadPoolExecutor

from peers import (
    BUILD,
    REFERENCE,
    ROOT,
    Verdict,
    effective_size,
    glauca,
    jags_production,
    known_difference,
    mcmc_effective_size,
    program,
    summaries,
)

QUANTITIES = ("msy", "depletion", "r", "k")
LIMIT = 4  # Monte Carlo standard errors

JAGS_CASES = (
    ("increasing_h0.6_catch0.5_cpue0.4.csv", "schaefer", "normal(0.16,0.2)"),
    ("increasing_h0.79_catch1_cpue0.7.csv", "pella", "uniform(0,0.5)"),
    ("increasing_h0.6_catch0.1_cpue0.4_gaps.csv", "pella", "normal(0.38,0.2)"),
    ("stable_h0.79_catch0.5_cpue0.7.csv", "schaefer", "normal(0.38,0.2)"),
    ("declining_h0.6_catch0.5_cpue0.4.csv", "pella", "normal(0.16,0.2)"),
    ("declining_h0.79_catch1_cpue0.1.csv", "schaefer", "uniform(0,0.5)"),
)

# If a collapsed stock had a likelihood, MSY, depletion and K would be a fifth lower here.
COLLAPSE_CASE = ("saw_h0.6_catch0.3_cpue0.05_from1985_every3.csv", "schaefer", "normal(0.38,0.2)")


def against_mcmc() -> bool:
    """The error of a mean is measured from eight independent runs at the paper's settings."""
    scores = []
    for path in sorted(REFERENCE.glob("*_h*.csv")):
        for model, prior in (("schaefer", "normal(0.16,0.2)"), ("pella", "uniform(0,0.5)")):
            command = ("fit", path, "--model", model, "--r-prior", prior)
            exact = summaries(*command)
            runs = [summaries(*command, "--engine", "mcmc", "--seed", seed) for seed in range(1, 9)]
            size = mcmc_effective_size(glauca(*command, "--engine", "mcmc").out)
            own = []
            for name in QUANTITIES:
                means = [run[name]["mean"] for run in runs]
                error = max(
                    statistics.stdev(means), exact[name]["sd"] / math.sqrt(size)
                ) / math.sqrt(len(runs))
                own.append((statistics.fmean(means) - exact[name]["mean"]) / error)
            print(
                f"{path.stem:40}{model:10}",
                *(f"{name} {z:+5.1f}" for name, z in zip(QUANTITIES, own)),
            )
            scores += own
    print(
        f"{len(scores)} means: largest gap {max(map(abs, scores)):.1f} standard errors (limit"
        f" {LIMIT})"
    )
    return max(map(abs, scores)) < LIMIT


def jags_scores(
    case: tuple[str, str, str], thin: int = 40, samples_qk: bool = False
) -> list[float]:
    name, model, prior = case
    exact = summaries("fit", REFERENCE / name, "--model", model, "--r-prior", prior)
    chains, _ = jags_production(REFERENCE / name, model, prior, 1000, thin, samples_qk)
    scores = []
    for quantity in QUANTITIES:
        mean = statistics.fmean(x for chain in chains[quantity] for x in chain)
        error = exact[quantity]["sd"] / math.sqrt(effective_size(chains[quantity]))
        scores.append((mean - exact[quantity]["mean"]) / error)
    print(
        f"{name[:-4]:40}{model:10}",
        *(f"{q} {z:+5.1f}" for q, z in zip(QUANTITIES, scores)),
        flush=True,
    )
    return scores


def against_jags() -> bool:
    with ThreadPoolExecutor(2) as pool:
        scores = [abs(z) for case in pool.map(jags_scores, JAGS_CASES) for z in case]
    print(f"{len(scores)} means: largest gap {max(scores):.1f} standard errors (limit {LIMIT})")
    return max(scores) < LIMIT


def against_jags_near_collapse() -> bool:
    """The chains are long enough to tell the two rules apart."""
    gap = max(map(abs, jags_scores(COLLAPSE_CASE, thin=400, samples_qk=True)))
    print(f"largest gap {gap:.1f} standard errors (limit {LIMIT})")
    return gap < LIMIT


def audit_random_stocks() -> bool | Verdict:
    """No fit may be wrong. About 9 in 1,000 are imprecise, where the target is 1."""
    command = [str(BUILD / "tests" / "validation" / "audit"), "--set", "random", "--most", "3"]
    run = subprocess.run(command, cwd=ROOT, check=False, stdout=subprocess.PIPE, text=True)
    print(run.stdout, end="")
    tallies = re.findall(r"(\d+) fits, (\d+) wrong, (\d+) imprecise", run.stdout)
    return run.returncode == 0 or known_difference(
        len(tallies) == 2
        and all(wrong == "0" and int(loose) <= 0.01 * int(fits) for fits, wrong, loose in tallies)
    )


CHECKS = {
    "audit-paper": lambda: program("validation/audit", "--set", "study", "--most", "3"),
    "audit-hard": lambda: program("validation/audit", "--set", "hard", "--most", "3"),
    "audit-random": audit_random_stocks,
    "calibration": lambda: program("validation/calibration"),
    "mcmc": against_mcmc,
    "peaks": lambda: program("validation/peaks"),
    "jags": against_jags,
    "jags_collapse": against_jags_near_collapse,
}
