"""`make bench`: each speed target, measured beside its peer in one run. A miss is reported as
FAILED."""

import os
import statistics
import tempfile
from pathlib import Path

from peers import (
    BUILD,
    REFERENCE,
    ROOT,
    effective_size,
    execute,
    glauca,
    jags_production,
    mcmc_effective_size,
    peak_megabytes,
    rows_of,
    run_study,
    setting,
)

FITS = 64800
HARD_SWEEP = ROOT / "tests" / "faults" / "hard-sweep.ini"
HARD_FITS = 1536  # in each replicate
JAGS_CASES = (
    ("increasing_h0.6_catch0.5_cpue0.4.csv", "schaefer"),
    ("increasing_h0.6_catch0.5_cpue0.4.csv", "pella"),
    ("declining_h0.6_catch0.5_cpue0.4.csv", "schaefer"),
    ("declining_h0.6_catch0.5_cpue0.4.csv", "pella"),
)


def against_jags() -> bool:
    prior = "normal(0.16,0.2)"
    seconds, ratios = [], []
    for name, model in JAGS_CASES:
        chains, cpu = jags_production(REFERENCE / name, model, prior, 2000, 40)
        ours = glauca(
            "fit", REFERENCE / name, "--model", model, "--r-prior", prior, "--engine", "mcmc"
        )
        rates = (effective_size(chains["msy"]) / cpu, mcmc_effective_size(ours.out) / ours.cpu)
        seconds.append(cpu)
        ratios.append(rates[1] / rates[0])
        print(
            (
                f"{name[:-4]:34}{model:9} JAGS {cpu:.0f} s, {rates[0]:.1f} draws/s; MCMC engine"
                f" {ours.cpu:.2f} s, {rates[1]:.0f} draws/s: {ratios[-1]:,.0f} times"
            ),
            flush=True,
        )
    peer = statistics.fmean(seconds) * FITS
    passed = min(ratios) >= 200
    for intervals, target in (("yes", 300_000), ("no", 1_000_000)):
        options = ("--threads", 1, *setting(f"estimator.intervals={intervals}"))
        cpu = statistics.median(run_study(*options).cpu for _ in range(3))
        print(
            f"study with intervals = {intervals}: {cpu:.2f} CPU-s, against {peer / 86400:.0f}"
            f" CPU-days: {peer / cpu:,.0f} times less (target {target:,})"
        )
        passed = passed and peer / cpu >= target
    print(
        f"MCMC engine: at least {min(ratios):,.0f} times JAGS's effective draws of MSY a second"
        " (target 200)"
    )
    return passed


def cpu_a_fit(study: object, replicates: int, fits_in_each: int) -> float:
    """A run of one replicate is taken off, and with it the cost of starting."""
    one, all_of_them = (
        run_study("--threads", 1, *setting(f"study.replicates={count}"), study=study).cpu
        for count in (1, 1 + replicates)
    )
    return (all_of_them - one) / (replicates * fits_in_each)


def hard_sweep(replicates: int = 4) -> bool:
    usual = cpu_a_fit("blue-shark", replicates * 5 // 2, FITS // 100)
    hard = cpu_a_fit(HARD_SWEEP, replicates, HARD_FITS)
    print(
        f"the hard sweep {1e6 * hard:.0f} microseconds a fit, the study {1e6 * usual:.0f}:"
        f" {hard / usual:.1f} times (target 4)"
    )
    return hard <= 4 * usual


def memory() -> bool:
    """Short chains store as many rows as the quadrature does, and need next to no memory. They
    must not converge, or the quadrature would check them."""
    short_chains = ("engine=mcmc", "iterations=200", "burn_in=100", "thin=1", "max_rhat=1")
    rest = peak_megabytes(HARD_SWEEP, *(f"estimator.{key}" for key in short_chains))
    hard = peak_megabytes(HARD_SWEEP)
    print(
        f"the hard sweep {hard:.1f} MB, and {rest:.1f} MB without the quadrature: the hardest fit"
        f" needs {hard - rest:.1f} MB (target 10)"
    )
    return hard - rest <= 10


def compilers(replicates: int = 20) -> bool:
    builds = {compiler: BUILD / compiler for compiler in ("gcc", "clang")}
    for compiler, build in builds.items():
        jobs = os.environ.get("JOBS", os.cpu_count())
        execute("make", f"-j{jobs}", f"CC={compiler}", f"BUILD={build}", cwd=ROOT)
    options = ("--threads", 1, *setting(f"study.replicates={replicates}"))
    rounds = [[run_study(*options, build=build).cpu for build in builds.values()] for _ in range(3)]
    gcc, clang = (min(seconds) for seconds in zip(*rounds))
    print(
        f"the study with gcc {gcc:.2f} CPU-s, with clang {clang:.2f}: {clang / gcc:.2f} times"
        " (target 1.3)"
    )
    return clang <= 1.3 * gcc


def vector_paths() -> bool:
    kernels = {
        row["path"]: row for row in rows_of(execute(BUILD / "tests" / "bench" / "kernel").out)
    }
    seconds = {}
    for path, row in kernels.items():
        options = (
            "--threads",
            1,
            "--set",
            "study.replicates=10",
            "--set",
            f"estimator.cpu_path={path}",
        )
        seconds[path] = min(run_study(*options).cpu for _ in range(1 if path == "double" else 3))
        print(
            f"{path:9} kernel {row['nanoseconds_per_year']} ns a year,"
            f" {float(row['share_of_limit']):.0%} of the arithmetic limit; a tenth of the study"
            f" {seconds[path]:.2f} s"
        )
    best = next(iter(kernels))
    inner = float(kernels["portable"]["nanoseconds_per_year"]) / float(
        kernels[best]["nanoseconds_per_year"]
    )
    print(
        f"{best} against portable: {inner:.1f} times in the kernel (target 3), "
        f"{seconds['portable'] / seconds[best]:.1f} times over the study"
    )
    return inner >= 3


def threads() -> bool:
    runs = [[run_study("--threads", count) for count in (1, 2)] for _ in range(3)]
    one, two = (min(pair[i].wall for pair in runs) for i in (0, 1))
    print(
        f"1 thread {one:.1f} s; 2 threads {two:.1f} s and {runs[0][1].megabytes:.0f} MB:"
        f" {one / two:.2f} times (target 1.8)"
    )
    return one / two >= 1.8


def replicates() -> bool:
    small, large = (run_study("--set", f"study.replicates={count}") for count in (100, 1000))
    print(
        f"100 replicates {small.cpu:.1f} CPU-s, {small.megabytes:.0f} MB; 1000 replicates"
        f" {large.cpu:.1f} CPU-s, {large.megabytes:.0f} MB: {large.cpu / small.cpu:.1f} times"
        " (target 11)"
    )
    return large.cpu <= 11 * small.cpu and large.megabytes < 200


def million_fits() -> bool:
    """Sixteen times the study, as a sweep over a fishery's selectivity."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "sweep.db"
        before = run_study()
        sweep = glauca(
            "run", "blue-shark", "--db", path, "--set", "fishery.selectivity_length_50=144 to 159"
        )
        after = run_study()
        view = execute("sqlite3", path, "SELECT * FROM mare")
        report = glauca("report", path)
        size = path.stat().st_size / (16 * FITS)
        failed = glauca("query", path, "--csv", "SELECT fits_failed FROM progress").out.split()[1]
    per_fit = sweep.cpu / 16 / statistics.fmean((before.cpu, after.cpu))
    print(
        f"{16 * FITS:,} fits ({failed} not ok) in {sweep.wall:.0f} s: {per_fit:.2f} times the"
        f" study's CPU a fit (target 1.1), {sweep.megabytes:.0f} MB (200), {size:.0f} bytes a fit"
        f" (500), the mare view in {view.wall:.1f} s (5); its report {report.wall:.1f} s"
    )
    return per_fit <= 1.1 and sweep.megabytes < 200 and size < 500 and view.wall < 5


def ten_million_fits() -> bool:
    """Of means only, beside a tenth as many. Both are timed by GNU time, for their own memory."""
    peaks = []
    with tempfile.TemporaryDirectory() as folder:
        for replicates in (1550, 15500):
            path = Path(folder) / f"{replicates}.db"
            keys = setting(f"study.replicates={replicates}", "estimator.intervals=no")
            timed = ("time", "--format=%M", BUILD / "glauca")
            sweep = execute(*timed, "run", "blue-shark", "--db", path, *keys)
            report = execute(*timed, "report", path)
            peaks.append(int(sweep.err.split()[-1]) / 1024)
            print(
                f"{replicates * FITS // 100:,} fits in {sweep.wall:.0f} s and {peaks[-1]:.0f} MB;"
                f" the report in {report.wall:.0f} s (target 60)"
                f" and {int(report.err.split()[-1]) / 1024:.0f} MB",
                flush=True,
            )
    return peaks[1] < 1.2 * peaks[0] and report.wall < 60


CHECKS = {
    "large-sweep": ten_million_fits,
    "jags": against_jags,
    "hard": hard_sweep,
    "memory": memory,
    "compilers": compilers,
    "vector": vector_paths,
    "threads": threads,
    "replicates": replicates,
    "million": million_fits,
}
