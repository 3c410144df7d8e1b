"""Fits to public data, beside the published ones. docs/validation.md explains the differences."""

import math
import sqlite3
from functools import cache

from peers import DATA, Verdict, known_difference, needs_data, rows_of, summaries
from stocks import SWORDFISH, marlin, stored_fit


def published(path: str, column: str) -> dict[str, str]:
    return {row["quantity"]: row[column] for row in rows_of((DATA / path).read_text())}


def medians(fit: sqlite3.Connection) -> dict[str, float]:
    return dict(fit.execute("SELECT quantity, median FROM summary"))


def has_converged(fit: sqlite3.Connection) -> bool:
    (rhat,) = fit.execute("SELECT max(rhat) FROM summary").fetchone()
    print(f"  largest R-hat {rhat:.3f} (limit 1.01)")
    return bool(rhat < 1.01)


def compare(ours: dict[str, float], theirs: dict[str, float]) -> float:
    """Prints the two, and returns the largest relative difference."""
    for name, value in theirs.items():
        print(
            f"  {name:18}{ours[name]:12.5g}  published"
            f" {value:<12.5g}{100 * (ours[name] / value - 1):+6.1f}%"
        )
    return max(abs(ours[name] / value - 1) for name, value in theirs.items())


def pick(table: dict[str, str], **names: str) -> dict[str, float]:
    return {ours: float(table[theirs]) for ours, theirs in names.items()}


def jabba_table(path: str, column: str) -> dict[str, float]:
    return pick(
        published(path, column),
        k="K_t",
        r="r",
        msy="MSY_t",
        b_bmsy="B2015_over_Bmsy",
        f_fmsy="F2015_over_Fmsy",
    )


def swordfish() -> bool:
    fit = stored_fit(*SWORDFISH)
    gap = compare(
        medians(fit), jabba_table("swordfish/swo_published_winker2018_table1.csv", "median")
    )
    return has_converged(fit) and gap <= 0.07


@cache
def marlin_fit(model: str) -> sqlite3.Connection:
    return stored_fit(*marlin(model), "--peels", 5)


def striped_marlin(model: str, depletion_1988: float) -> bool:
    print(f"model {model}")
    fit = marlin_fit(model)
    table = published("striped-marlin/posterior_summary.csv", f"model_{model}")
    ours = medians(fit)
    (mean_se,) = fit.execute("SELECT avg(se) FROM index_fits").fetchone()
    (ours["x_1988"],) = fit.execute(
        "SELECT median FROM trajectories WHERE year = 1988 AND quantity = 'depletion'"
    ).fetchone()
    ours["observation_sd"] = mean_se + ours["extra_sd"]
    theirs = pick(table, r="r", process_sd="sigmap", m="shape", observation_sd="sigmao")
    gap = compare(
        ours, theirs | {"extra_sd": theirs["observation_sd"] - mean_se, "x_1988": depletion_1988}
    )
    # Table 4 is the only source for sigma_F, and rounds it to 0.01.
    f_sd = {"0001": 0.03, "0002": 0.04, "0003": 0.07}[model]
    f_gap = max(abs(ours["f_sd"] - f_sd) - 0.005, 0) / f_sd
    print(f"  {'f_sd':18}{ours['f_sd']:12.3g}  published {f_sd} to the nearest 0.01")
    log_k_gap = abs(math.log(ours["k"]) - float(table["logK"]))
    print(f"  {'log K':18}{math.log(ours['k']):12.2f}  published {float(table['logK']):.2f}")
    (rho,) = fit.execute(
        "SELECT mohn_rho FROM retrospective WHERE quantity = 'depletion'"
    ).fetchone()
    print(f"  Mohn's rho {rho:+.3f}, published {float(table['retro']):+.3f}")
    # A tenth of the rho that is usually taken as a warning.
    has_rho = abs(rho - float(table["retro"])) <= 0.02
    return has_converged(fit) and has_rho and max(gap, f_gap, log_k_gap) <= 0.1


def marlin_mase() -> Verdict:
    """On the natural scale, as the author's code has it."""
    gaps = []
    for model in ("0001", "0002", "0003"):
        (ours,) = marlin_fit(model).execute("SELECT natural_mase FROM index_checks").fetchone()
        table = published("striped-marlin/posterior_summary.csv", f"model_{model}")
        print(f"model {model}: MASE {ours:.2f}, published {float(table['hcxval']):.2f}")
        gaps.append(float(table["hcxval"]) - ours)
    return known_difference(all(0.08 < gap < 0.14 for gap in gaps))


def within_intervals(
    ours: dict[str, float], lower: dict[str, float], upper: dict[str, float]
) -> bool:
    return all(lower[name] < ours[name] < upper[name] for name in lower)


def blue_shark() -> bool:
    """The assessment's settings are known only in outline, so this asks only for its intervals."""
    path = "blue-shark/jabba_published_2017_table3.csv"
    files = (
        "--catch",
        DATA / "blue-shark/catch_1950_2015.csv",
        "--cpue",
        DATA / "blue-shark/cpue_1950_2015.csv",
    )
    passed = True
    for run, choice in {
        "s1": (),
        "s2": ("--indices", "JPN_LL1,JPN_LL2,Por_LL1,IND_LL1,ESP_LL1,CHTAI_LL1,FRA_REU_LL1"),
    }.items():
        print(f"run {run}")
        fit = stored_fit("--config", "blue-shark-2017", *files, *choice)
        compare(medians(fit), jabba_table(path, f"{run}_median"))
        inside = within_intervals(
            medians(fit), jabba_table(path, f"{run}_lo95"), jabba_table(path, f"{run}_hi95")
        )
        passed = has_converged(fit) and inside and passed
        print("  and with a ceiling of 1.03 on B/K, which their interval for 1950 points to:")
        capped = summaries(
            "fit",
            "--config",
            "blue-shark-2017",
            *files,
            *choice,
            "--set",
            "model.depletion_ceiling=1.03",
        )
        compare(
            {name: row["q50"] for name, row in capped.items()}, jabba_table(path, f"{run}_median")
        )
    return passed


def albacore() -> bool:
    path = "albacore/albacore_published_pedersen_berg_tableS1.csv"
    data = DATA / "albacore" / "albacore.csv"

    def table(column: str) -> dict[str, float]:
        return pick(published(path, column), k="K", r="r", msy="MSY")

    print("maximum likelihood without process error, beside ASPIC")
    likeliest = {
        name: row["mean"]
        for name, row in summaries(
            "fit", data, "--engine", "ml", "--r-prior", "uniform(0,2)"
        ).items()
    }
    compare(likeliest, table("aspic"))
    print("state-space, beside SPiCT")
    fit = stored_fit(data, "--config", "albacore")
    compare(medians(fit), table("spict1"))
    return (
        has_converged(fit)
        and within_intervals(likeliest, table("aspic_lo95"), table("aspic_hi95"))
        and within_intervals(medians(fit), table("spict1_lo95"), table("spict1_hi95"))
    )


def striped_marlins() -> bool:
    depletions = {"0001": 0.87, "0002": 0.75, "0003": 0.67}
    return all([striped_marlin(model, depletion) for model, depletion in depletions.items()])


CHECKS = {
    "fit-swordfish": needs_data(swordfish),
    "fit-striped-marlin": needs_data(striped_marlins),
    "fit-striped-marlin-mase": needs_data(marlin_mase),
    "fit-blue-shark": needs_data(blue_shark),
    "fit-albacore": needs_data(albacore),
}
