"""The whole blue shark study against the paper, and its report against R."""

import tempfile
from functools import cache
from pathlib import Path

from peers import ROOT, Verdict, execute, glauca, known_difference, rows_of

# The RMS differences in docs/validation.md.
DOCUMENTED_GAPS = {
    "msy": {"increasing": 0.22, "stable": 0.28, "declining": 0.22},
    "depletion": {"increasing": 0.10, "stable": 0.47, "declining": 0.62},
}


@cache
def reported() -> tempfile.TemporaryDirectory[str]:
    """A folder with the study's database, 2.db, and its report's tables."""
    folder = tempfile.TemporaryDirectory()
    glauca("run", "blue-shark", "--db", f"{folder.name}/2.db", "--threads", 2)
    glauca("report", f"{folder.name}/2.db", "--tables", folder.name)
    return folder


def blue_shark() -> bool:
    folder = Path(reported().name)
    glauca("run", "blue-shark", "--db", folder / "1.db", "--threads", 1)
    fits = [
        glauca("query", folder / f"{threads}.db", "--csv", "SELECT * FROM fits").out
        for threads in (1, 2)
    ]
    n_ok = fits[0].count(",ok,")
    print(f"{n_ok} of 64800 fits ok; identical on 1 and 2 threads: {fits[0] == fits[1]}")
    ranked = (
        "SELECT method FROM mare WHERE quantity = 'msy' AND catch_history = 'increasing' GROUP"
        " BY 1 ORDER BY avg(mare)"
    )
    order = glauca("query", folder / "1.db", "--csv", ranked).out.split()[1:]
    print("MARE of MSY under the increasing history, best first:", *order)
    script = ROOT / "tests" / "validation" / "regression.R"
    print(execute("Rscript", script, folder / "2.db", folder).out, end="")
    return (
        n_ok == 64800
        and fits[0] == fits[1]
        and order[0] == "DEML_LPM"
        and order[-1].startswith("DEMH")
    )


def gap_from_the_paper() -> Verdict:
    rows = rows_of((Path(reported().name) / "published_agreement.csv").read_text())
    changes = []
    for row in rows:
        gap = float(row["rms_difference"])
        print(f"RMS from Tables 3 and 4: {row['quantity']:10}{row['catch_history']:11}{gap:.2f}")
        changes.append(abs(gap - DOCUMENTED_GAPS[row["quantity"]][row["catch_history"]]))
    return known_difference(len(changes) == 6 and max(changes) <= 0.01)


CHECKS = {"study": blue_shark, "study-gap": gap_from_the_paper}
