"""The whole blue shark study against the paper, and its report against R."""

import tempfile
from pathlib import Path

from peers import ROOT, execute, glauca, rows_of


def blue_shark() -> bool:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        for threads in (1, 2):
            glauca("run", "blue-shark", "--db", folder / f"{threads}.db", "--threads", threads)
        fits = [
            glauca("query", folder / f"{threads}.db", "--csv", "SELECT * FROM fits").out
            for threads in (1, 2)
        ]
        n_ok = fits[0].count(",ok,")
        n_imprecise = fits[0].count(",imprecise,")
        print(
            f"{n_ok} of 64800 fits ok and {n_imprecise} imprecise;"
            f" identical on 1 and 2 threads: {fits[0] == fits[1]}"
        )

        ranked = (
            "SELECT method FROM mare WHERE quantity = 'msy' AND catch_history = 'increasing' GROUP"
            " BY 1 ORDER BY avg(mare)"
        )
        order = glauca("query", folder / "1.db", "--csv", ranked).out.split()[1:]
        print("MARE of MSY under the increasing history, best first:", *order)

        glauca("report", folder / "1.db", "--tables", folder)
        for row in rows_of((folder / "published_agreement.csv").read_text()):
            print(
                "RMS from Tables 3 and 4:"
                f" {row['quantity']:10}{row['catch_history']:11}{float(row['rms_difference']):.2f}"
            )
        print(
            execute(
                "Rscript", ROOT / "tests" / "validation" / "regression.R", folder / "1.db", folder
            ).out,
            end="",
        )
    return (
        n_ok == 64800
        and fits[0] == fits[1]
        and order[0] == "DEML_LPM"
        and order[-1].startswith("DEMH")
    )


CHECKS = {"study": blue_shark}
