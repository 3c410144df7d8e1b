"""The age-structured model beside Porch (2003). docs/validation.md explains the differences."""

from peers import DATA, glauca, program, summaries

WHITE_MARLIN = (
    *("fit", "--config", "white-marlin-aspm"),
    *("--catch", DATA / "white-marlin" / "whm_catch.csv", "--cpue", DATA / "white-marlin" / "whm_cpue.csv"),
)

# Table 4's h, R0 and age at 50% vulnerability; then Table 5's MSY, Bmsy and Fmsy.
RUNS = {
    "composite": ((0.95, 462720, 3), (985, 9363, 0.110)),
    "composite, varying q": ((0.95, 512090, 1), (1074, 13468, 0.081)),
    "fleet specific": ((0.30, 648480, 1), (344, 23588, 0.014)),
}
READINGS = {
    "as printed": (),
    "spawning at mid-year": ("model.spawning_step=7",),
    "plus group at 9": ("stock.max_age=9",),
    "weights at mid-year": ("female.age_1=-0.5015",),
}


def benchmarks(estimates: tuple[float, float, float], changes: tuple[str, ...]) -> list[float]:
    """These follow from the biology and the three estimates alone, whatever the data."""
    fixed = [f"model.{key}={value}" for key, value in zip(("steepness", "r0", "age_50"), estimates)]
    options = [word for setting in (*fixed, *changes, "model.starts=1") for word in ("--set", setting)]
    fit = summaries(*WHITE_MARLIN, *options)
    return [fit[name]["mean"] for name in ("msy", "b_msy", "f_msy")]


def table_5() -> bool:
    """A report more than a test: it fails only if MSY is further off than a yearly model's 13%."""
    worst = 0.0
    for reading, changes in READINGS.items():
        print(reading)
        for run, (estimates, theirs) in RUNS.items():
            ours = benchmarks(estimates, changes)
            cells = (f"{name} {a:8.4g} ({b:g}, {100 * (a / b - 1):+3.0f}%)" for name, a, b in zip(("MSY", "Bmsy", "Fmsy"), ours, theirs))
            print(f"  {run:22}" + "   ".join(cells))
            worst = max(worst, 0 if changes else abs(ours[0] / theirs[0] - 1))
    return worst <= 0.13


def white_marlin() -> bool:
    passed = True
    for title, cv in {"constant q": 0, "random walk in q": 2}.items():
        fit = glauca(*WHITE_MARLIN, "--set", f"model.catchability_cv={cv}", "--set", "model.starts=8")
        print(f"{title}:\n  " + "\n  ".join(fit.out.split("\nEstimates.")[0].strip().splitlines()))
        passed = passed and "starting points" not in fit.out
    return passed


CHECKS = {"aspm-table-5": table_5, "aspm-white-marlin": white_marlin, "aspm-coverage": lambda: program("validation/aspm_coverage")}
