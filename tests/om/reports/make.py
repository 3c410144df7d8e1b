"""Writes the small invented reports beside it, in three of Stock Synthesis's layouts. Their numbers
come from a projection that shares no code with glauca."""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from pathlib import Path

AGES, FIRST, LAST, R0 = range(7), 2001, 2012, 1000.0
YEARS = range(FIRST, LAST + 1)
Numbers = list[list[float]]


@dataclass
class Model:
    version: str
    sexes: int
    function: int
    parameters: tuple[float, float]
    curve: Callable[[float], float]
    pope: bool = False
    survival_of_discards: float = 0
    later_mortality: float = 1

    def mortality(self, year: int, sex: int, age: int) -> float:
        return (0.3 + 0.05 * sex + 0.2 / (1 + age)) * (self.later_mortality if year > 2006 else 1)

    def caught(self, fleet: int, year: int, sex: int, age: int) -> float:
        if fleet == 1:
            return 0.8 * math.exp(-((age - 1) ** 2) / 3)
        return 1 / (1 + math.exp((3 if year < 2005 else 2) - 0.5 * sex - age))

    def dead(self, fleet: int, year: int, sex: int, age: int) -> float:
        released = self.survival_of_discards if fleet == 0 and age < 3 else 0
        return self.caught(fleet, year, sex, age) * (1 - released)

    def fish(self, year: int, f: list[float], sex: int, age: int) -> tuple[float, float]:
        """Survival, and the share that the catch is F x selectivity times."""
        m = self.mortality(year, sex, age)
        rate = sum(f[i] * self.dead(i, year, sex, age) for i in (0, 1))
        if self.pope:
            return math.exp(-m) * (1 - rate), math.exp(-m / 2)
        return math.exp(-m - rate), (1 - math.exp(-m - rate)) / (m + rate)

    def steady(self, year: int, f: list[float], recruits: float) -> Numbers:
        numbers = [[recruits / self.sexes] for _ in range(self.sexes)]
        for sex, row in enumerate(numbers):
            for age in AGES[:-1]:
                row.append(row[-1] * self.fish(year, f, sex, age)[0])
            row[-1] /= 1 - self.fish(year, f, sex, AGES[-1])[0]
        return numbers

    def catch(self, fleet: int, year: int, f: list[float], numbers: Numbers) -> Numbers:
        return [
            [
                n * f[fleet] * self.dead(fleet, year, sex, age) * self.fish(year, f, sex, age)[1]
                for age, n in enumerate(row)
            ]
            for sex, row in enumerate(numbers)
        ]

    def equilibrium(self, f: list[float]) -> tuple[float, float, float, list[float]]:
        """SPR, spawning output, recruits and each fleet's yield, with the last year's biology."""
        unfished = output(self.steady(LAST, [0, 0], R0))
        spr, x = output(self.steady(LAST, f, R0)) / unfished, 0.5
        for _ in range(300):
            x = spr * self.curve(x)
        numbers = self.steady(LAST, f, R0 * x / spr)
        yields = [tonnes(self.catch(i, LAST, f, numbers)) for i in (0, 1)]
        return spr, x * unfished, R0 * x / spr, yields


def weight(age: float) -> float:
    return 5 * (1 - math.exp(-0.4 * (age + 0.5))) ** 3


def fecundity(age: int) -> float:
    return 4.0 * max(age - 1, 0)


def output(numbers: Numbers) -> float:
    return sum(n * fecundity(age) for age, n in enumerate(numbers[0]))


def tonnes(numbers: Numbers) -> float:
    return sum(n * weight(age + 0.5) for row in numbers for age, n in enumerate(row))


def line(*words: object) -> str:
    return " ".join(f"{word:.6g}" if isinstance(word, float) else str(word) for word in words)


def history(model: Model) -> Iterable[tuple[int, str, list[float], Numbers]]:
    unfished = model.steady(FIRST, [0, 0], R0)
    numbers = model.steady(FIRST, [0.05, 0.0], R0)
    yield FIRST - 2, "VIRG", [0.0, 0.0], unfished
    yield FIRST - 1, "INIT", [0.05, 0.0], numbers
    numbers = [[n * (1.3 if age == 2 else 1) for age, n in enumerate(row)] for row in numbers]
    for year in YEARS:
        recruits = R0 * model.curve(output(numbers) / output(unfished))
        recruits *= math.exp(0.3 * math.sin(2.0 * year))
        numbers = [[recruits / model.sexes, *row[1:]] for row in numbers]
        f = [0.05 + 0.03 * (year - FIRST), 0.04 if year > 2003 else 0.0]
        yield year, "TIME", f, numbers
        left = [
            [n * model.fish(year, f, sex, age)[0] for age, n in enumerate(row)]
            for sex, row in enumerate(numbers)
        ]
        numbers = [[0.0, *row[:-2], row[-2] + row[-1]] for row in left]


def definitions(model: Model) -> list[str]:
    if model.version == "3.24U":
        return ["N_seasons 1", "fleet_names: Line Trawl", "Survey_units(0=num;1=bio;2=F): 1 1"]
    if model.version == "3.30.11":
        return ["N_seasons 1", "1 -1 1 1 0 1 0 # Fleet:_1_ Line", "1 -1 1 1 0 1 0 # Fleet:_2_ =1+1"]
    head = "Fleet fleet_type timing area catch_units catch_mult survey_units survey_error"
    fleets = ["1 1 -1 1 1 0 1 0 Line", "2 2 -1 1 1 0 1 0 Trawl"]
    return ["N_seasons: 1", "N_areas: 1", "#", f"{head} Fleet_name", *fleets]


def yearly_tables(model: Model) -> dict[str, list[str]]:
    names = ("sel(N)", "dead(N)", "retain(N)", "dead(B)", "Hrate" if model.pope else "F")
    series = [line("Area Yr Era SpawnBio", *(f"{name}:_{n}" for n in (1, 2) for name in names))]
    counts = [line("Area Sex Yr Beg/Mid", *AGES)]
    catches, unfished = [line("Area Fleet Sex Yr", *AGES)], [line("Bio_Pattern Sex Yr", *AGES)]
    index = ["Fleet Yr Month Exp SE Use"]
    for year, era, f, numbers in history(model):
        when, words = max(year, FIRST), []
        for i in (0, 1):
            dead = model.catch(i, when, f, numbers)
            total = sum(map(sum, dead))
            caught = total * (1.2 if i == 0 and model.survival_of_discards else 1)
            words += [caught, total, total, tonnes(dead), f[i]]
            catches += [line(1, i + 1, sex + 1, year, *row) for sex, row in enumerate(dead)]
        series.append(line(1, year, era, output(numbers), *words))
        for sex, row in enumerate(numbers):
            counts.append(line(1, sex + 1, year, "B", *row))
            rates = (model.mortality(when, sex, age) for age in AGES[:-1])
            unfished.append(line(1, sex + 1, year, *rates, "_"))
        if year > 2003 and year != 2008:
            seen = tonnes(model.catch(1, year, f, numbers)) / f[1]
            index.append(line(2, year, 7, seen / 1000, 0.1 + 0.01 * (year - 2004), 1))
    tables = {"TIME_SERIES": series, "INDEX_2": index, "NUMBERS_AT_AGE": counts}
    return tables | {"CATCH_AT_AGE": catches, "Z_AT_AGE_Annual_1": unfished}


def selectivity(model: Model, best: list[float]) -> list[str]:
    rows = [line("Factor Fleet Yr Sex", *AGES)]
    for year, like in ((FIRST - 3, LAST), (FIRST, FIRST), (2005, 2005)):
        rows.append(line("Fecund NA", year, 1, *map(fecundity, AGES)))
        for fleet, sex in ((fleet, sex) for fleet in (0, 1) for sex in range(model.sexes)):
            caught = [model.caught(fleet, like, sex, age) for age in AGES]
            dead = [model.dead(fleet, like, sex, age) for age in AGES]
            weights = [weight(age + 0.5) for age in AGES]
            factors = {"Asel2": caught, "bodywt": weights}
            if year < FIRST and model.version == "3.30.22":
                factors |= {"F": [best[fleet] * s for s in caught]}
                factors |= {"sel_nums": caught, "sel*wt": [s * w for s, w in zip(caught, weights)]}
                factors |= {"dead_nums": dead, "dead*wt": [s * w for s, w in zip(dead, weights)]}
            rows += [line(name, fleet + 1, year, sex + 1, *row) for name, row in factors.items()]
    return rows


def report(model: Model) -> str:
    def rates(f: float) -> list[float]:
        return [f, 0.04 if model.version == "3.30.22" else f / 4]

    best = max((rates(i / 500) for i in range(1, 380)), key=lambda f: sum(model.equilibrium(f)[3]))
    spr, spawners, _, yields = model.equilibrium(best)
    low = model.equilibrium(rates(0.1))
    values = zip(("SR_LN(R0)", "SR_a", "SR_b", "SR_sigmaR"), (math.log(R0), *model.parameters, 0.3))
    mortality = [
        line(1, sex + 1, *(model.mortality(FIRST, sex, age) for age in AGES))
        for sex in range(model.sexes)
    ]
    derived = {"SPR_MSY": spr, "SSB_MSY": spawners, "Dead_Catch_MSY": sum(yields)}
    tables = {
        "DEFINITIONS": definitions(model),
        "PARAMETERS": [line(i, *pair) for i, pair in enumerate(values)],
        "DERIVED_QUANTITIES": [line(*pair) for pair in derived.items()],
        f"SPAWN_RECRUIT Function: {model.function}": [],
        "AGE_SELEX": selectivity(model, best),
        "Natural_Mortality": [line("Bio_Pattern Sex", *AGES), *mortality],
        "MEAN_BODY_WT(Begin)": [line("Morph Yr", *AGES), line(1, FIRST, *map(weight, AGES))]
        + [line(2, FIRST, *map(weight, AGES))] * (model.sexes - 1),
        "SPR/YPR_Profile": ["Iter SPR SSB Recruits catch:_1 catch:_2", line(1, *low[:3], *low[3])],
    } | yearly_tables(model)
    parts = ["\n".join([name, *rows]) for name, rows in tables.items()]
    return "\n\n".join([f"#V{model.version}\nInvented, by make.py", *parts]) + "\n"


MODELS = {
    "discards": Model(
        "3.30.22", 2, 3, (0.7, 0.0), lambda x: 2.8 * x / (0.3 + 2.5 * x), survival_of_discards=0.6
    ),
    "pope": Model("3.24U", 1, 2, (1.2, 0.0), lambda x: x * math.exp(1.2 * (1 - x)), pope=True),
    "mortality": Model(
        "3.30.11", 2, 5, (0.4, 0.1), lambda x: min(1, 0.1 + 2.25 * x), later_mortality=1.25
    ),
}

if __name__ == "__main__":
    for stem, each in MODELS.items():
        (Path(__file__).parent / f"{stem}.sso").write_text(report(each))
