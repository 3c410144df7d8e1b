"""Usage: run_checks.py FOLDER [WORD]..."""

import runpy
import sys
from collections.abc import Callable
from pathlib import Path

from peers import Verdict


def run_checks(folder: Path) -> None:
    """Gathers the CHECKS of each script in `folder`, runs those whose names contain one of the
    command's arguments, or all, and exits."""
    checks: dict[str, Callable[[], bool | Verdict]] = {}
    for script in sorted(folder.glob("*.py")):
        checks |= runpy.run_path(str(script))["CHECKS"]
    verdicts = []
    for name, check in checks.items():
        if len(sys.argv) == 1 or any(word in name for word in sys.argv[1:]):
            print(f"\n== {name}", flush=True)
            result = check()
            plain = Verdict.PASSED if result else Verdict.FAILED
            verdicts.append(result if isinstance(result, Verdict) else plain)
            print(verdicts[-1].value, flush=True)
    passed, failed, known, skipped = (verdicts.count(verdict) for verdict in Verdict)
    others = {"known to differ": known, "skipped": skipped}
    rest = "".join(f", {count} {name}" for name, count in others.items() if count)
    print(f"\n{passed} passed, {failed} failed{rest}")
    sys.exit(0 if verdicts and not failed else 1)


if __name__ == "__main__":
    run_checks(Path(sys.argv.pop(1)))
