"""How long `glauca advise` takes on the blue shark's real catches and all seven of its indices."""

import tempfile
from pathlib import Path

from peers import DATA, ROOT, glauca, needs_data


def advice() -> bool:
    folder = DATA / "blue-shark"
    data = ("--catch", folder / "catch_1950_2015.csv", "--cpue", folder / "cpue_1950_2015.csv")
    with tempfile.TemporaryDirectory() as out:
        stock = Path(out) / "stock.ini"
        study = (ROOT / "scenarios" / "blue-shark.ini").read_text()
        stock.write_text(study[study.index("[stock]"):study.index("[catch.")])
        options = ("--catch-columns", "GAM", "--out", out, "--threads", 2)
        run = glauca("advise", stock, *data, *options)
    print(f"{run.wall:.0f} s on 2 threads (target 120), {run.megabytes:.0f} MB")
    return run.wall < 120


CHECKS = {"advice": needs_data(advice)}
