"""The route lbb beside JAGS, on the authors' model and data."""

import math
import tempfile
from pathlib import Path

from peers import DATA, ROOT, Values, effective_size, glauca, needs_data, rows_of, run_jags, setting

LENGTHS = DATA / "lengths"
NAMES = ("linf", "lc", "alpha", "m_k", "f_k")
CASES = (
    ("DPS_GSA22", "2008", ()),
    ("rjc.27.3a47d", "2005", ("lengths.linf=101", "lengths.full_selection_length=38")),
    ("synLFQ8", "2014", ()),
)


def rows_for(name: str, stock: str, year: str) -> list[dict[str, str]]:
    rows = rows_of((LENGTHS / name).read_text())
    return [row for row in rows if (row["stock"], row["year"]) == (stock, year)]


def jags_rate(stock: str, year: str) -> float:
    prior = rows_for("priors.csv", stock, year)[0]
    classes = rows_for("fitted_data.csv", stock, year)
    centres = [float(prior[key]) for key in ("Linf_mean", "Lc_mean", "alpha_mean", "MK_mean")]
    spreads = [float(prior[key]) for key in ("Linf_sd", "Lc_sd", "alpha_sd", "MK_sd", "FK_logsd")]
    shares = [float(row["proportion"]) for row in classes[1:]]
    data: Values = {
        "n": len(classes),
        "size": [float(row["length"]) for row in classes],
        "seen": [share / sum(shares) for share in shares],
        "centre": [*centres, math.log(float(prior["FK_median"]))],
        "precision": [spread**-2 for spread in spreads],
    }
    start: Values = dict(zip(NAMES, [*centres, float(prior["FK_median"])]))
    model = (ROOT / "tests" / "validation" / "lbb.jags").read_text()
    chains, cpu = run_jags(model, data, [start] * 3, NAMES, 1000, 1000, 10)
    return min(effective_size(chains[name]) for name in NAMES) / cpu


def own_rate(stock: str, year: str, more: tuple[str, ...], per_chain: int = 2000) -> float:
    keys = setting(
        f"lengths.file={LENGTHS / f'input_{stock}.csv'}",
        f"lengths.year={year}",
        "lengths.conventions=authors",
        f"derivation.draws={4 * per_chain}",
        *more,
    )
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "draws.csv"
        glauca("prior", "marlin-lengths", *keys, "--draws", path)
        rows = rows_of(path.read_text())
    cpu = glauca("prior", "marlin-lengths", *keys, "--threads", 1).cpu
    chains = [rows[first:first + per_chain] for first in range(0, len(rows), per_chain)]
    sizes = (
        effective_size([[float(row[name]) for row in chain] for chain in chains]) for name in NAMES
    )
    return min(sizes) / cpu


def lengths() -> bool:
    ratios = []
    for stock, year, more in CASES:
        peer, own = jags_rate(stock, year), own_rate(stock, year, more)
        ratios.append(own / peer)
        print(
            f"{stock} {year}: {own:,.0f} effective draws a CPU-second of the slowest parameter,"
            f" against {peer:,.0f} for JAGS: {ratios[-1]:,.0f} times (target 50)",
            flush=True,
        )
    return min(ratios) >= 50


CHECKS = {"lengths": needs_data(lengths)}
