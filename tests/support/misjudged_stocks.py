"""Random fishes and sharks whose truth is known, each with what a user would say of it."""

import math
import random
from dataclasses import dataclass, replace
from pathlib import Path

from peers import glauca, rows_of

FIRST_YEAR = 1970


@dataclass(frozen=True)
class Biology:
    mortality: float
    linf: float
    growth: float
    maturity: float
    gear: float
    litter: int
    steepness: float

    def lines(self) -> str:
        fecundity = f"fecundity = {self.litter}" if self.litter else "fecundity_exponent = 1"
        return (
            f"[female]\nnatural_mortality = {self.mortality:.3f}\nage_1 = -0.7\nlength_1 = 0\n"
            f"age_2 = 999\nlength_2 = {self.linf:.1f}\ngrowth_k = {self.growth:.3f}\n"
            f"weight_a = 1e-5\nweight_b = 3\n[fishery]\nselectivity_length_50 = {self.gear:.1f}\n"
            f"selectivity_width = {0.1 * self.linf:.1f}\n[stock]\n"
            f"max_age = {round(4.5 / self.mortality)}\nmaturity_length_50 = {self.maturity:.1f}\n"
            f"maturity_slope = {20 / self.maturity:.3f}\n{fecundity}\n"
            f"steepness = {self.steepness:.3f}\n"
        )


def is_unmatched(seed: int) -> bool:
    return seed % 2 == 0


def is_lightly_fished(seed: int) -> bool:
    return seed % 5 == 0


def stated_biology(rng: random.Random) -> Biology:
    """Growth, maturity and mortality go together as they do among fishes and sharks."""
    is_shark = rng.random() < 0.4
    mortality = rng.uniform(0.1, 0.22) if is_shark else rng.uniform(0.15, 0.5)
    linf = rng.uniform(60, 300)
    maturity = linf * rng.uniform(0.55, 0.7)
    return Biology(
        mortality,
        linf,
        mortality / rng.uniform(1.1, 2),
        maturity,
        maturity * rng.uniform(0.7, 1.1),
        rng.randint(6, 40) if is_shark else 0,
        round(rng.uniform(0.4, 0.7) if is_shark else rng.uniform(0.6, 0.85), 2),
    )


def true_biology(rng: random.Random, stated: Biology, departs: bool) -> str:
    """Steepness is off by an SD of 0.7 in its log odds, and M by 0.2 in its log. A stock that
    departs has another growth and gear too, and a dome or Ricker's curve, each in one of three."""
    odds = (stated.steepness - 0.2) / (1 - stated.steepness) * math.exp(rng.gauss(0, 0.7))
    true = replace(stated, steepness=0.2 + 0.8 * odds / (1 + odds))
    rest = f"log_r0 = 7\nmortality_multiplier = {rng.lognormvariate(0, 0.2):.3f}\n"
    if departs:
        true = replace(
            true,
            growth=stated.growth * rng.lognormvariate(0, 0.2),
            gear=min(stated.gear * rng.lognormvariate(0, 0.15), 0.8 * stated.linf),
        )
        rest += "recruitment = ricker\n" if rng.random() < 1 / 3 else ""
        if rng.random() < 1 / 3:
            rest += (
                f"[fishery]\nselectivity = domed\ndescent_width = {0.2 * stated.linf:.1f}\n"
                f"descent_length_50 = {rng.uniform(0.85, 1) * stated.linf:.1f}\n"
            )
    return true.lines() + rest


def fishing(rng: random.Random, last: int, is_light: bool) -> str:
    """In multiples of Fmsy."""
    peak = rng.uniform(0.08, 0.35) if is_light else rng.uniform(0.5, 2.2)
    turn = FIRST_YEAR + round((last - FIRST_YEAR) * rng.uniform(0.4, 0.7))
    later = rng.choice((f"{last}:{peak:.2f}", f"{turn}:{peak:.2f}, {turn + 8}:{peak / 3:.2f}"))
    return f"{FIRST_YEAR}:0.03, " + rng.choice((later, later, f"{turn}:{peak:.2f}"))


def observation(rng: random.Random, last: int, departs: bool) -> str:
    errors = (
        f"[observation]\ncpue_power = {rng.uniform(0.6, 1.3):.2f}\n"
        f"cv_catch = {rng.uniform(0.05, 0.2):.2f}\n"
    )
    return (errors if departs else "") + "".join(
        f"[index.i{k}]\ncv_cpue = {rng.uniform(0.1, 0.35):.2f}\n"
        f"cpue_autocorrelation = {rng.uniform(0, 0.5):.2f}\n"
        f"cpue_first_year = {FIRST_YEAR + rng.randint(0, (last - FIRST_YEAR) // 2)}\n"
        for k in range(rng.choice((1, 1, 2)))
    )


def write_stock(seed: int, folder: Path) -> dict[str, float]:
    """Writes stock.ini and data.csv, and returns the truth. Two in three of the stocks vary in
    recruitment, and the user says nothing of that."""
    rng = random.Random(seed)
    stated = stated_biology(rng)
    last = FIRST_YEAR + rng.randint(30, 55)
    spread = rng.choice((0, 0.15, 0.3) if stated.litter else (0, 0.3, 0.6))
    deviations = ", ".join(
        f"{year}:{rng.gauss(-spread**2 / 2, spread):.4f}" for year in range(FIRST_YEAR, last + 1)
    )
    (folder / "stock.ini").write_text(stated.lines())
    (folder / "truth.ini").write_text(
        f"{true_biology(rng, stated, is_unmatched(seed))}[fishery]\nfirst_year = {FIRST_YEAR}\n"
        f"last_year = {last}\n[study]\nseed = {seed}\n[cohorts]\n"
        f"recruitment_deviations = {deviations}\n[catch.real]\n"
        f"f_over_fmsy = {fishing(rng, last, is_lightly_fished(seed))}\n"
        f"{observation(rng, last, is_unmatched(seed))}"
    )
    (folder / "data.csv").write_text(glauca("simulate", folder / "truth.ini").out)
    years = rows_of(glauca("truth", folder / "truth.ini").out)
    depletion = float(years[-1]["mature_biomass"]) / float(years[0]["mature_biomass"])
    return {"msy": float(years[0]["msy"]), "depletion": depletion}
