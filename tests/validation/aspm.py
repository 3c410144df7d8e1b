"""The age-structured model beside Porch (2003). docs/validation.md explains the differences."""

import math
import re
import subprocess
from functools import cache

from peers import BUILD, ROOT, Verdict, known_difference, needs_data, setting, summaries
from stocks import WHITE_MARLIN, stored_fit

# Table 4's h, R0 and age at 50% vulnerability; then Table 5's MSY, Bmsy and Fmsy.
RUNS = {
    "composite": ((0.95, 462720, 3), (985, 9363, 0.110)),
    "composite, varying q": ((0.95, 512090, 1), (1074, 13468, 0.081)),
    "fleet specific": ((0.30, 648480, 1), (344, 23588, 0.014)),
}
Triple = tuple[float, float, float]


def monthly(estimates: Triple) -> Triple:
    """glauca's benchmarks follow from the biology and the three estimates alone, whatever the
    data."""
    fixed = [f"model.{key}={value}" for key, value in zip(("steepness", "r0", "age_50"), estimates)]
    fit = summaries("fit", *WHITE_MARLIN, *setting(*fixed, "model.starts=1"))
    return fit["msy"]["mean"], fit["b_msy"]["mean"], fit["f_msy"]["mean"]


def per_recruit(
    f: float, age_50: float, plus_age: float | None, spawning_time: float
) -> tuple[float, float]:
    """Spawners and Baranov yield on Table 2's biology. Without `plus_age`, the mean age follows
    F."""
    alive, spawners, caught = 1.0, 0.0, 0.0
    for age in range(1, 11):
        fishing = f / (1 + math.exp((age_50 - age) / 0.2))
        z = 0.1 + fishing
        mean_age = age if age < 10 else plus_age or 10 + 1 / math.expm1(z)
        weight = 5.207e-9 * (203.6 * -math.expm1(-0.08 * (mean_age + 0.0015))) ** 3.012
        biomass = alive * weight / (1 if age < 10 else -math.expm1(-z))
        spawners += biomass * math.exp(-z * spawning_time) * (age > 1)
        caught += biomass * fishing / z * -math.expm1(-z)
        alive *= math.exp(-z)
    return spawners, caught


def yearly(estimates: Triple, plus_age: float | None, spawning_time: float) -> Triple:
    h, r0, age_50 = estimates
    unfished = per_recruit(0, age_50, plus_age, spawning_time)[0]

    def steady(f: float) -> Triple:
        spawners, caught = per_recruit(f, age_50, plus_age, spawning_time)
        recruits = r0 * (4 * h * spawners - (1 - h) * unfished) / (spawners * (5 * h - 1))
        return recruits * caught, recruits * spawners, f

    return max(steady(step / 10000) for step in range(1, 2000))


def gap(ours: Triple, theirs: Triple) -> float:
    return max(abs(a / b - 1) for a, b in zip(ours, theirs))


def show(title: str, ours: Triple, theirs: Triple) -> None:
    print(
        f"  {title:44}"
        + "".join(f"{a:10.5g} ({100 * (a / b - 1):+3.0f}%)" for a, b in zip(ours, theirs))
    )


def benchmarks() -> bool:
    """Against this script's own sums, which show only that glauca does what it says."""
    gaps = [gap(monthly(estimates), yearly(estimates, None, 0)) for estimates, _ in RUNS.values()]
    print(f"largest difference from yearly sums: {max(gaps):.2%} (limit 1%)")
    return max(gaps) < 0.01


def table_5() -> Verdict:
    """Shows too the constant plus-group weight that comes nearest to closing the gap."""
    is_as_documented = True
    for run, (estimates, theirs) in RUNS.items():
        print(f"{run}: published MSY, Bmsy and Fmsy are {theirs}")
        ours = monthly(estimates)
        show("glauca", ours, theirs)
        _, age = min(
            (gap(yearly(estimates, half / 2, 0.5), theirs), half / 2) for half in range(20, 40)
        )
        show(
            f"plus group held at age {age}, mid-year spawning", yearly(estimates, age, 0.5), theirs
        )
        is_as_documented &= abs(ours[0] / theirs[0] - 1) < 0.07 and 1.3 < ours[1] / theirs[1] < 1.61
    return known_difference(is_as_documented)


def white_marlin() -> bool:
    passed = True
    for title, cv in {"constant q": 0, "random walk in q": 2}.items():
        fit = stored_fit(
            *WHITE_MARLIN, "--set", f"model.catchability_cv={cv}", "--set", "model.starts=8"
        )
        (status,) = fit.execute("SELECT status FROM fit").fetchone()
        (agreeing,) = fit.execute("SELECT at_the_mode FROM sampler").fetchone()
        (h,) = fit.execute("SELECT mode FROM summary WHERE quantity = 'h'").fetchone()
        print(f"{title}: {status}; {agreeing} of 8 starts reach the mode; steepness {h:.2f}")
        passed = passed and status == "ok" and agreeing == 8
    return passed


@cache
def own_data() -> subprocess.CompletedProcess[str]:
    program = BUILD / "tests" / "validation" / "aspm_coverage"
    return subprocess.run([program], cwd=ROOT, stdout=subprocess.PIPE, text=True, check=False)


def coverage() -> bool:
    print(own_data().stdout, end="")
    return own_data().returncode == 0


def cv_at_the_mode() -> Verdict:
    """A joint mode treats the states as known, and so finds too small a CV."""
    found = re.search(r"^mode:.*?cv +median error +(\S+)%", own_data().stdout, re.M | re.S)
    bias = float(found[1]) if found else math.nan
    print(f"the median error of the CV at the mode is {bias:+.0f}%")
    return known_difference(-20 < bias < -14)


CHECKS = {
    "aspm-benchmarks": needs_data(benchmarks),
    "aspm-table-5": needs_data(table_5),
    "aspm-white-marlin": needs_data(white_marlin),
    "aspm-coverage": coverage,
    "aspm-mode-cv": cv_at_the_mode,
}
