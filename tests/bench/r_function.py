"""What the harness adds to a fit by an R function that does nothing."""

import tempfile

from peers import BUILD, ROOT, execute

REPLICATES = (1, 41)
FITS = 4 * 81  # by the function, in one replicate of the study
SCRIPT = """
library(glauca, lib.loc = commandArgs(TRUE)[1])
options(glauca.path = commandArgs(TRUE)[2])
study <- file.path(commandArgs(TRUE)[1], "stocks.ini")
nothing <- function(data) list(msy = 1)
for (replicates in as.integer(commandArgs(TRUE)[-(1:2)])) {
  timed <- system.time(run_study(study, NULL, list(study.replicates = replicates),
                                 list(NOTHING = nothing), threads = 1, quiet = TRUE))
  cat(timed[["elapsed"]], "")
}
"""


def r_function() -> bool:
    """The time is by the clock, and includes simulating the data and storing the fits."""
    shipped = (ROOT / "scenarios" / "blue-shark.ini").read_text()
    models = slice(shipped.index("[model.LPM]"), shipped.index("[prior.DEM]"))
    with tempfile.TemporaryDirectory() as folder:
        with open(f"{folder}/stocks.ini", "w", encoding="utf-8") as study:
            study.write(shipped.replace(shipped[models], "").split("[published]")[0])
        execute("R", "CMD", "INSTALL", f"--library={folder}", ROOT / "r")
        timed = execute("Rscript", "-e", SCRIPT.strip(), folder, BUILD / "glauca", *REPLICATES)
    few, many = map(float, timed.out.split())
    each = (many - few) / (FITS * (REPLICATES[1] - REPLICATES[0]))
    print(f"{1e3 * each:.2f} ms a fit (target 1), and {few - each * FITS:.1f} s to start")
    return each < 1e-3


CHECKS = {"r-function": r_function}
