"""`make validate`: every comparison with an outside answer that is too slow for `make test`."""

import subprocess

import engines
import study
from peers import BUILD, ROOT, run_checks


def program(name: str) -> bool:
    return subprocess.run([BUILD / "tests" / "validation" / name], cwd=ROOT, check=False).returncode == 0


run_checks(
    {
        "study": study.blue_shark,
        "audit": lambda: program("audit"),
        "calibration": lambda: program("calibration"),
        "mcmc": engines.against_mcmc,
        "jags": engines.against_jags,
    }
)
