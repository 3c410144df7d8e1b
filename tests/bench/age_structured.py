"""The age-structured model beside TMB, and on a series ten times as long."""

import csv
import math
import statistics
import tempfile
from pathlib import Path

from peers import BUILD, DATA, ROOT, execute, glauca, needs_data, rows_of, setting, summaries

FAST = ("--threads", 1, *setting("model.sampler=fast"))


def write_blue_shark(folder: Path) -> tuple[Path, Path]:
    """Its settings, and one table of its catch and its seven indices."""
    study = (ROOT / "scenarios" / "blue-shark.ini").read_text()
    model = (ROOT / "scenarios" / "fits" / "age-structured.ini").read_text()
    biology = study[study.index("[stock]"):study.index("[catch.")].replace("steepness", "; ")
    (folder / "fit.ini").write_text(biology + model)
    catches, indices = (
        rows_of((DATA / "blue-shark" / f"{name}_1950_2015.csv").read_text())
        for name in ("catch", "cpue")
    )
    with open(folder / "data.csv", "w") as file:
        table = csv.writer(file)
        table.writerow(["year", "catch", *(f"index_{name}" for name in list(indices[0])[1:])])
        for caught, seen in zip(catches, indices):
            year, *values = seen.values()
            table.writerow([year, caught["GAM"], *values])
    return folder / "data.csv", folder / "fit.ini"


def beside_tmb() -> bool:
    with tempfile.TemporaryDirectory() as folder:
        data, config = write_blue_shark(Path(folder))
        fit = ("fit", data, "--config", config)
        here = Path(__file__).parent
        peer = execute("Rscript", here / "age_structured.R", here / "age_structured.cpp", data)
        plain, msy, depletion, seconds = map(float, peer.out.split()[-4:])
        fixed = "msy_over_max_catch=1 steepness=0.675 mortality_scale=1 recruitment_sd=0".split()
        same = summaries(*fit, *FAST, *setting(*(f"model.{key}" for key in fixed)))
        full = summaries(*fit)
        runs = [glauca(*fit, *FAST, "--csv", "--seed", seed) for seed in range(1, 11)]
        timed = execute("time", "--format=%M", BUILD / "glauca", *fit, *FAST, "--csv")
    gap = abs(plain / same["depletion"]["mean"] - 1)
    errors = [
        float(row["q50"]) / full[row["quantity"]]["q50"] - 1
        for run in runs
        for row in rows_of(run.out)
        if row["quantity"] in ("msy", "depletion")
    ]
    error = math.sqrt(statistics.fmean(x * x for x in errors))
    cpu = statistics.fmean(run.cpu for run in runs)
    megabytes = int(timed.err.split()[-1]) * 1024 / 1e6
    print(
        f"with the same parameters, the template's depletion is within {gap:.3%} of ours\n"
        f"TMB's mode has an MSY of {msy:,.0f} and a depletion of {depletion:.3f}; the medians are"
        f" {full['msy']['q50']:,.0f} and {full['depletion']['q50']:.3f}\n"
        f"a fast fit takes {cpu:.2f} CPU-s, against {seconds:.0f}: {seconds / cpu:.0f} times less"
        f" (target 150), and {megabytes:.0f} MB (50); its medians are off by {error:.1%} (3%)"
    )
    return gap < 1e-3 and seconds / cpu > 150 and megabytes < 50 and error < 0.03


def long_series() -> bool:
    """The same catches again and again, with the index at the end."""
    stock = ROOT / "tests" / "reference" / "age-structured" / "stock_2002"
    rows = [line.split(",")[1:] for line in stock.with_suffix(".csv").read_text().splitlines()]
    seconds = []
    with tempfile.TemporaryDirectory() as folder:
        for times in (1, 10):
            earlier = [[row[0]] + [""] * (len(row) - 1) for row in rows[1:]] * (times - 1)
            lines = [["year", *rows[0]]]
            lines += [[str(1500 + t), *row] for t, row in enumerate(earlier + rows[1:])]
            data = Path(folder) / "data.csv"
            data.write_text("".join(",".join(line) + "\n" for line in lines))
            fit = ("fit", data, "--config", stock.with_suffix(".ini"), "--csv", *FAST)
            seconds.append(glauca(*fit).cpu)
    print(f"ten times the years take {seconds[1] / seconds[0]:.0f} times as long (limit 20)")
    return seconds[1] < 20 * seconds[0]


CHECKS = {"ages-tmb": needs_data(beside_tmb), "ages-years": long_series}
