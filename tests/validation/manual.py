"""Runs the commands that the manual shows with their output, and compares the two."""

import os
import re
import subprocess
import tempfile
from collections.abc import Iterator
from pathlib import Path

from peers import BUILD, DATA, ROOT, needs_data

# What a page takes its reader to have, besides the data.csv and the study of the README.
FILES = {
    "aspm.md": {name: DATA / "white-marlin" / name for name in ("whm_catch.csv", "whm_cpue.csv")},
    "data.md": {
        "catch.csv": ROOT / "tests" / "faults" / "catch-with-tac.csv",
        "cpue.csv": ROOT / "tests" / "faults" / "cpue-with-limits.csv",
    },
    "stock-synthesis.md": {
        "Report.sso": DATA / "stock-synthesis" / "blue_shark_natl_3.24U" / "Report.sso"
    },
}
STUDY = "results/out/blue-shark.db"
BLOCK = re.compile(r"(?:`(\S+\.ini)`:\n\n)?^```(\w*)\n(.*?)^```$", re.M | re.S)

# A command goes on after a backslash, and within quotes.
COMMAND = re.compile(r'^\$ ((?:"[^"]*"|\\\n|[^"\n])*)\n', re.M)


def examples(page: str) -> Iterator[tuple[str, str]]:
    """Each command with what it is said to print. A text block is the output of the sh or sql block
    before it, and an ini block that the prose names is saved under that name."""
    blocks = BLOCK.findall(page)
    for (name, language, body), (_, following, shown) in zip(blocks, [*blocks[1:], ("", "", "")]):
        shown = shown if following == "text" else ""
        if language == "console":
            pieces = COMMAND.split(body)
            yield from zip(pieces[1::2], pieces[2::2])
        elif language == "sh":
            yield body, shown
        elif language == "sql" and shown:
            yield f'glauca query {STUDY} "{body}"', shown
        elif name:
            yield f"cat > {name} <<'END'\n{body}END", ""


def plain(text: str) -> str:
    """Without the spacing, and the times and threads, which depend on the machine."""
    return re.sub(r"\b[\d.]+ (s|threads?)\b", "some", " ".join(text.split()))


def missing_lines(shown: str, printed: str) -> Iterator[str]:
    """The lines must come in order, but any may be left out between them."""
    rest = f" {plain(printed)} "
    for line in shown.splitlines():
        wanted = plain(line.removesuffix("..."))
        if wanted and f" {wanted} " not in rest:
            yield line
        elif wanted:
            rest = rest[rest.index(f" {wanted} ") + len(wanted) + 1:]


def run(command: str, folder: Path) -> str:
    command = command.replace("make study", f"glauca run blue-shark; glauca report {STUDY}")
    return subprocess.run(
        ["bash", "-e", "-c", command],
        cwd=folder,
        env=os.environ | {"PATH": f"{BUILD}:{os.environ['PATH']}"},
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
        check=True,
    ).stdout


def page_is_true(page: Path, top: Path) -> bool:
    folder = top / page.stem
    folder.mkdir()
    (folder / "results").symlink_to(top / "results")
    for name, source in FILES.get(page.name, {}).items():
        (folder / name).symlink_to(source)
    run("glauca simulate marlin > data.csv", folder)
    compared = wrong = 0
    for command, shown in examples(page.read_text()):
        if command == "make study" or not command.startswith(("make", "~")):
            printed = run(command, folder)
            missing = list(missing_lines(shown, printed))
            compared += len(shown.splitlines())
            wrong += len(missing)
            if missing:
                print(f"$ {command}\n{printed}\nThat lacks:", *missing, sep="\n")
    if compared:
        print(f"{page.name:24}{compared:3} lines shown, {wrong} not printed", flush=True)
    return wrong == 0


def shown_output() -> bool:
    with tempfile.TemporaryDirectory() as top:
        (Path(top) / "results").mkdir()
        pages = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
        return all([page_is_true(page, Path(top)) for page in pages])


CHECKS = {"manual": needs_data(shown_output)}
