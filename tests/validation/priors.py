"""The five routes to a prior against their papers, and the derived prior in the harness."""

import math
import sqlite3
import statistics
import tempfile
from contextlib import closing
from pathlib import Path

from peers import DATA, glauca, needs_data, rows_of, summaries

MARLIN = DATA / "striped-marlin"
STEEPNESS = (0.4, 0.5, 0.6, 0.7, 0.8, 0.86)

# Winker, Kerwath and de Bruyn (2018): Linf and Lc/Linf from section 3, then Table 1's r, log-
# SD, Bmsy/B0 and m.
WINKER = {
    "Kajikia_audax": (
        331.5,
        0.46,
        (0.209, 0.252, 0.28, 0.297, 0.307, 0.308),
        (0.14, 0.15, 0.15, 0.15, 0.15, 0.16),
        (0.4, 0.36, 0.32, 0.28, 0.24, 0.21),
        (1.18, 0.95, 0.76, 0.61, 0.46, 0.38),
    ),
    "Istiompax_indica": (
        363.3,
        0.37,
        (0.145, 0.174, 0.193, 0.204, 0.21, 0.211),
        (0.29, 0.30, 0.30, 0.30, 0.30, 0.31),
        (0.41, 0.37, 0.34, 0.3, 0.26, 0.24),
        (1.23, 1.01, 0.84, 0.69, 0.55, 0.47),
    ),
}

# Taylor, Sharma and Arocha, Table 2: 0%, 10%, ..., 100%.
TAYLOR = (
    0.203663,
    0.551689,
    0.660099,
    0.746024,
    0.819011,
    0.882329,
    0.938938,
    0.974879,
    0.992004,
    0.998646,
    1,
)

# The columns of the author's draws (Ducharme-Barth 2025), by the traits that they are.
AUTHOR = {
    "max_age": "max_age",
    "natural_mortality": "M_ref",
    "length_1": "L1",
    "length_2": "L2",
    "growth_k": "vbk",
    "length_cv": "cv_len",
    "maturity_sharpness": "maturity_a",
    "maturity_length_50": "l50",
    "weight_a": "weight_a",
    "weight_b": "weight_b",
    "female_fraction": "sex_ratio",
    "steepness": "h",
}


def draws(name: str, *assignments: str) -> dict[str, list[float]]:
    """Each column of the draws, without its blanks."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "draws.csv"
        glauca(
            "prior", name, "--draws", path, *(f"--set={assignment}" for assignment in assignments)
        )
        rows = rows_of(path.read_text())
    return {column: [float(row[column]) for row in rows if row[column]] for column in rows[0]}


def lognormal(values: list[float]) -> tuple[float, float]:
    logs = [math.log(value) for value in values]
    return math.exp(statistics.fmean(logs)), statistics.stdev(logs)


def winker() -> bool:
    variance = rows_of((DATA / "fishlife" / "obs_cov_2017.csv").read_text())[0]["cov_Loo"]
    worst = [0.0] * 4
    print("ours (published):      h   r               log-SD          Bmsy/B0         m")
    for species, (linf, share, *table) in WINKER.items():
        found = draws(
            "marlin-equilibrium",
            "derivation.draws=10000",
            f"fishlife.file={DATA / 'fishlife' / 'mean_cov_2017.csv'}",
            f"fishlife.species={species}",
            f"fishlife.stock_linf={linf}",
            f"fishlife.linf_variance={variance}",
            f"traits.selectivity_share_50={share}",
        )
        for h, *published in zip(STEEPNESS, *table):
            ours = (
                *lognormal(found[f"r_h{h}"]),
                statistics.fmean(found[f"bmsy_k_h{h}"]),
                statistics.fmean(found[f"m_h{h}"]),
            )
            worst = [max(most, abs(a - b)) for most, a, b in zip(worst, ours, published)]
            print(f"{species:20}{h:4}", *(f"  {a:.3f} ({b:.3f})" for a, b in zip(ours, published)))
    print(
        "largest differences: r {:.4f} (target 0.01), log-SD {:.4f} (0.02), Bmsy/B0 {:.4f} (0.02),"
        " m {:.4f}".format(*worst)
    )
    return worst[0] <= 0.01 and worst[1] <= 0.02 and worst[2] <= 0.02


def taylor() -> bool:
    h = draws("swordfish-steepness")["h"]
    ours = [min(h), *statistics.quantiles(h, n=10), max(h)]
    for tenth, (a, b) in enumerate(zip(ours, TAYLOR)):
        print(f"{10 * tenth:3}%  {a:.3f} ({b:.3f})")
    worst = max(abs(a - b) for a, b in zip(ours, TAYLOR))
    print(f"largest difference {worst:.4f} (target 0.04)")
    return worst <= 0.04


def author_rmax() -> bool:
    rows = rows_of((MARLIN / "rmax_prior_draws.csv").read_text())
    with tempfile.TemporaryDirectory() as folder:
        table = Path(folder) / "traits.csv"
        lines = [",".join(row[column].lstrip("-") for column in AUTHOR.values()) for row in rows]
        table.write_text("\n".join([",".join(AUTHOR), *lines]) + "\n")
        prior = Path(folder) / "author.ini"
        prior.write_text(
            "[derivation]\nroute = rmax\n[traits]\ntable = traits.csv\nage_1 = 0\nage_2 = 10\n"
            "[limits]\nmust_reach_maturity = no\n"
        )
        ours = draws(str(prior))["r"]
    differences = [abs(r - float(row["rmax"])) for r, row in zip(ours, rows)]
    median = statistics.median(differences)
    print(
        f"{len(ours)} of {len(rows)} draws: median difference {median:.4f} (target 0.003), largest"
        f" {max(differences):.4f} (0.02)"
    )
    return len(ours) == len(rows) == 966 and median < 0.003 and max(differences) <= 0.02


def compare(name: str, ours: tuple[float, float], published: tuple[float, float]) -> bool:
    """The paper gives no tolerance. Ours: the median within a quarter of the prior's own
    log-SD, and that SD within 20%."""
    print(
        f"{name:16} lognormal({ours[0]:.4g}, {ours[1]:.3f}); published"
        f" lognormal({published[0]:.4g}, {published[1]:.3f})"
    )
    return (
        abs(math.log(ours[0] / published[0])) < published[1] / 4
        and abs(ours[1] / published[1] - 1) < 0.2
    )


def marlin_priors() -> bool:
    published = {
        row["quantity"]: row["model_0003"]
        for row in rows_of((MARLIN / "posterior_summary.csv").read_text())
    }
    pushed = draws("striped-marlin-rmax", f"pushforward.file={MARLIN / 'catch_1952_2022.csv'}")
    agree = [
        compare(
            name,
            lognormal(pushed[column]),
            (math.exp(float(published[f"PriorMean_{key}"])), float(published[f"PriorSD_{key}"])),
        )
        for name, column, key in (("Rmax", "r", "logr"), ("K", "k", "logK"))
    ]
    print(
        "  Likely causes, not measured apart: the author's code moves impossible growth curves"
        " where glauca draws\n  again, gives each draw a shape from its generation time in place of"
        " Schaefer's, and filters 10,000 draws."
    )

    scale, theirs = math.sqrt(statistics.fmean(x * x for x in pushed["f_sd"])), float(
        published["PriorSD_sigmaf"]
    )
    print(
        f"{'sigma_F':16} half-normal({scale:.4f}); published half-normal({theirs:.4f})\n  The"
        " half-normal log density in the author's code subtracts log(sigma) twice, so its maximum"
        " is at the\n  root mean square over sqrt(2). The same slip on these draws gives"
        f" {scale / math.sqrt(2):.4f}."
    )
    agree.append(abs(scale / math.sqrt(2) / theirs - 1) < 0.1)

    weights = f"weights.file={MARLIN / 'nz_rec_weight_bins_1952_1987.csv'}"
    agree.append(
        compare(
            "1988 depletion",
            lognormal(draws("striped-marlin-depletion", weights)["depletion"]),
            (0.6374, 0.1972),
        )
    )
    unfiltered = summaries(
        "prior", "striped-marlin-depletion", "--set", weights, "--set", "weights.must_decline=no"
    )["depletion"]
    print(
        "  The weights here are bin midpoints, and the capture weight is exact where the author's"
        " is off a grid of ages.\n  Both drop fits with a depletion of 1 or more; with those the"
        f" mean is {unfiltered['mean']:.2f} and the median {unfiltered['q50']:.2f}."
    )
    return all(agree)


def better_priors() -> bool:
    """Prints the result whichever way it falls. The check is that every fit is sound, and that
    the paper's methods give what they do in the blue shark study."""
    with tempfile.TemporaryDirectory() as folder:
        path, paper = Path(folder) / "better.db", Path(folder) / "paper.db"
        glauca("run", "better-priors", "--db", path)
        glauca("run", "blue-shark", "--db", paper, "--set", "study.replicates=5")
        with closing(sqlite3.connect(path)) as database:
            database.execute("ATTACH ? AS paper", (str(paper),))
            print("method           MARE of MSY (SE)  coverage  MARE of depletion  coverage")
            for row in database.execute(
                "SELECT method, avg(a.mare), sum(a.mare_se * a.mare_se) / count(*) / count(*),"
                " avg(a.coverage), avg(b.mare), avg(b.coverage) FROM mare a JOIN mare b USING"
                " (scenario, method) WHERE a.quantity = 'msy' AND b.quantity = 'depletion' AND"
                " a.catch_history = 'increasing' GROUP BY 1 ORDER BY 2"
            ):
                print(
                    f"{row[0]:17}{row[1]:.3f} ({math.sqrt(row[2]):.3f})     {row[3]:.2f}     "
                    f" {row[4]:.3f}              {row[5]:.2f}"
                )
            failed, imprecise = database.execute(
                "SELECT sum(status NOT IN ('ok', 'imprecise')), avg(status = 'imprecise') FROM fits"
            ).fetchone()
            shared, apart = database.execute(
                "SELECT count(*), max(abs(a.msy / b.msy - 1)) FROM (main.fits JOIN main.methods"
                " USING (method_id)) a JOIN (paper.fits JOIN paper.methods USING (method_id)) b"
                " USING (scenario, replicate, method)"
            ).fetchone()
    print(
        f"increasing history; in all, {failed} fits failed and {imprecise:.3%} are imprecise;"
        f" {shared} fits shared with the blue shark study differ by {apart:.2%} at most"
    )
    is_whole = failed == 0 and imprecise == 0
    return is_whole and shared == 81 * 5 * 8 and apart <= 2 * 0.002


CHECKS = {
    "priors-winker": needs_data(winker),
    "priors-taylor": taylor,
    "priors-rmax": needs_data(author_rmax),
    "priors-marlin": needs_data(marlin_priors),
    "priors-study": better_priors,
}
