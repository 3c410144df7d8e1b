"""The manual's examples in R and Python, on the database of a study that is running."""

import re
import sqlite3
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from peers import BUILD, ROOT

# Longer than R takes to start, and than the five seconds that Python waits by default.
LOCKED_SECONDS = 7


def start_example(
    language: str, command: list[str], ending: str, folder: Path
) -> subprocess.Popen[str]:
    found = re.search(
        f"```{language}\n(.*?)```", (ROOT / "docs" / "queries.md").read_text(), re.DOTALL
    )
    assert found is not None
    script = folder / f"example.{language}"
    script.write_text(found[1] + ending)
    return subprocess.Popen(
        [*command, script], cwd=folder, text=True, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE
    )


def await_fits(database: Path) -> None:
    for _ in range(600):
        count = [
            BUILD / "glauca",
            "query",
            database,
            "--csv",
            "SELECT count(*) > 0 AS any FROM fits",
        ]
        if subprocess.run(count, capture_output=True, text=True, check=False).stdout.split() == [
            "any",
            "1",
        ]:
            return
        time.sleep(0.1)
    raise RuntimeError("the study stored no fits")


def during_a_run() -> bool:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        database = folder / "results" / "out" / "blue-shark.db"
        command = [
            BUILD / "glauca",
            "run",
            "blue-shark",
            "--threads",
            "1",
            "--set",
            "study.replicates=10000",
        ]
        run = subprocess.Popen(command, cwd=folder, stderr=subprocess.DEVNULL)
        try:
            await_fits(database)
            # The run's own locks are too brief to be met for certain, so the same lock is held
            # here.
            writer = sqlite3.connect(database, timeout=60, isolation_level=None)
            writer.execute("BEGIN EXCLUSIVE")
            readers = [
                start_example("r", ["Rscript"], "stopifnot(nrow(msy) > 0)\n", folder),
                start_example("python", [sys.executable], "assert mare\n", folder),
            ]
            time.sleep(LOCKED_SECONDS)
            writer.close()
            complaints = "".join(reader.communicate(timeout=120)[1] for reader in readers)
            is_running = run.poll() is None
        finally:
            run.terminate()
            run.wait()
    print(complaints or "R and Python waited for the lock, and then read the fits")
    return is_running and not complaints and all(reader.returncode == 0 for reader in readers)


CHECKS = {"study-readers": during_a_run}
