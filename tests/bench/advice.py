"""How long `glauca advise` takes on the blue shark's real catches and all seven of its indices."""

import tempfile

from peers import DATA, glauca, setting


def advice() -> bool:
    folder = DATA / "blue-shark"
    data = ("--catch", folder / "catch_1950_2015.csv", "--cpue", folder / "cpue_1950_2015.csv")
    with tempfile.TemporaryDirectory() as out:
        options = ("--catch-columns", "GAM", "--out", out, "--threads", 2)
        run = glauca(
            "advise", "steepness-sweep", *data, *options,
            *setting("stock.steepness=0.6", "study.replicates=30"),
        )
    print(f"{run.wall:.0f} s on 2 threads (target 120), {run.megabytes:.0f} MB")
    return run.wall < 120


CHECKS = {"advice": advice}
