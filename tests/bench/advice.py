"""What `glauca advise` costs on the blue shark's real catches and all seven of its indices, beside
version 0.2.0."""

import tempfile
from pathlib import Path

from peers import BUILD, DATA, ROOT, Finished, execute, needs_data

RELEASE = "2fead8e"


def build_release(folder: Path) -> Path:
    execute("git", "-C", ROOT, "archive", "--output", folder / "source.tar", RELEASE)
    execute("tar", "-xf", "source.tar", cwd=folder)
    execute("make", "-j2", "build/glauca", cwd=folder)
    return folder / "build"


def advise(build: Path) -> Finished:
    folder = DATA / "blue-shark"
    data = ("--catch", folder / "catch_1950_2015.csv", "--cpue", folder / "cpue_1950_2015.csv")
    with tempfile.TemporaryDirectory() as out:
        stock = Path(out) / "stock.ini"
        study = (ROOT / "scenarios" / "blue-shark.ini").read_text()
        stock.write_text(study[study.index("[stock]"):study.index("[catch.")])
        options = ("--catch-columns", "GAM", "--out", out, "--threads", 2)
        return execute(build / "glauca", "advise", stock, *data, *options)


def advice() -> bool:
    with tempfile.TemporaryDirectory() as folder:
        earlier = advise(build_release(Path(folder)))
    run = advise(BUILD)
    print(
        f"{run.cpu:.0f} s of CPU, against {earlier.cpu:.0f} s for 0.2.0 (target: no more);"
        f" {run.wall:.0f} s on 2 threads; {run.megabytes:.0f} MB (target 500)"
    )
    return run.cpu <= earlier.cpu and run.megabytes < 500


CHECKS = {"advice": needs_data(advice)}
