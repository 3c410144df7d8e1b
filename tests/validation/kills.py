"""The tests of durability, with 1,000 kills shared among their four kinds of work."""

import os
import subprocess

from peers import BUILD, ROOT


def kills() -> bool:
    program = BUILD / "tests" / "results" / "test_durability"
    environment = os.environ | {"KILLS": "250"}
    return subprocess.run([program], cwd=ROOT, env=environment, check=False).returncode == 0


CHECKS = {"kills": kills}
