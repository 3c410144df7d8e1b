#!/usr/bin/env python3
"""An estimator for glauca's command engine: the Schaefer model, summed over a grid of r and K.

A first grid finds the posterior, and a second covers only that.
It uses the first index, and the priors on r and K. As a procedure, it sets the catch that 80% of
Fmsy would take. docs/protocol.md explains the lines that it reads and writes.
"""

import math
import os
import sys
from typing import Dict, Iterator, List, TextIO, Tuple

R_POINTS, K_POINTS = 60, 150
COLLAPSED = 0.001  # of K

Request = Dict[str, List[str]]
Window = Tuple[float, float]
Point = Tuple[float, Dict[str, float]]  # its weight, and its quantities


def requests() -> Iterator[Request]:
    """Each line's values by its name, which for a prior is as in "prior r"."""
    request: Request = {}
    for line in sys.stdin:
        name, *values = line.rstrip("\n").split("\t")
        if name == "end":
            yield request
            request = {}
        elif name == "prior":
            request[f"prior {values[0]}"] = values[1:]
        else:
            request.setdefault(name, values)


def numbers(words: List[str]) -> List[float]:
    return [math.nan if word == "NA" else float(word) for word in words]


def log_density(family: str, a: float, b: float, x: float) -> float:
    """Up to a constant."""
    if family == "normal":
        return -(((x - a) / b) ** 2) / 2
    if family == "lognormal":
        return -((math.log(x / a) / b) ** 2) / 2 - math.log(x)
    if family in ("uniform", "loguniform"):
        return 0.0 if family == "uniform" else -math.log(x)
    raise ValueError(f"this example does not know the {family} family")


def grid(prior: List[str], count: int, window: Window) -> List[Tuple[float, float]]:
    """Values, evenly spaced in the log, with the log of each one's prior probability."""
    family, (a, b, lowest, highest) = prior[0], numbers(prior[1:])
    if family == "fixed":
        return [(a, 0.0)]
    if family in ("normal", "lognormal"):
        highest = min(highest, a + 5 * b if family == "normal" else a * math.exp(5 * b))
    if family == "lognormal":
        lowest = max(lowest, a * math.exp(-5 * b))
    lowest, highest = max(lowest or highest / 1000, window[0]), min(highest, window[1])
    values = [lowest * (highest / lowest) ** ((i + 0.5) / count) for i in range(count)]
    return [(x, log_density(family, a, b, x) + math.log(x)) for x in values]


def project(r: float, k: float, catches: List[float]) -> List[float]:
    """Depletion in each year and the one after, or nothing if the stock collapses."""
    path = [1.0]
    for catch in catches:
        path.append(path[-1] + r * path[-1] * (1 - path[-1]) - catch / k)
        if path[-1] <= COLLAPSED:
            return []
    return path


def posterior(request: Request, r_window: Window, k_window: Window) -> List[Point]:
    catches, index = numbers(request["catch"]), numbers(request["index"][1:])
    if request.get("prior shape", [])[:2] != ["fixed", "1"] or math.isnan(catches[-1]):
        raise ValueError("this example needs shape = 1, and a catch in every year")
    if request["prior initial_depletion"][:2] != ["fixed", "1"]:
        raise ValueError("this example needs a stock that starts unfished")
    observed = [(t, math.log(value)) for t, value in enumerate(index) if not math.isnan(value)]
    points = []
    for r, log_r_prior in grid(request["prior r"], R_POINTS, r_window):
        for k, log_k_prior in grid(request["prior k"], K_POINTS, k_window):
            path = project(r, k, catches[:-1])
            if not path:
                continue
            residuals = [log_value - math.log(path[t]) for t, log_value in observed]
            log_q = sum(residuals) / len(residuals)
            squares = sum((residual - log_q) ** 2 for residual in residuals)
            # The likelihood, with q and the variance integrated out under vague priors.
            log_likelihood = -(len(residuals) - 1) / 2 * math.log(squares + 0.002)
            last = path[-1]
            following = max(last + r * last * (1 - last) - catches[-1] / k, 0)
            quantities = {
                "msy": r * k / 4,
                "depletion": last,
                "r": r,
                "k": k,
                "b_bmsy": 2 * last,
                "f_fmsy": min(catches[-1] / (k * last) / (r / 2), 100),
                "tac": 0.8 * r / 2 * k * following,
            }
            points.append((log_r_prior + log_k_prior + log_likelihood, quantities))
    if not points:
        raise ValueError("no stock within the priors survives the catch")
    highest = max(log_weight for log_weight, _ in points)
    total = sum(math.exp(log_weight - highest) for log_weight, _ in points)
    return [(math.exp(log_weight - highest) / total, values) for log_weight, values in points]


def quantile(points: List[Point], name: str, probability: float) -> float:
    for weight, values in sorted(points, key=lambda point: point[1][name]):
        probability -= weight
        if probability <= 0:
            break
    return values[name]


def window_of(points: List[Point], name: str) -> Window:
    """The values that have any weight, and some room on either side."""
    likely = [values[name] for weight, values in points if weight > 1e-6]
    return min(likely) / 1.3, max(likely) * 1.3


def answer(request: Request, out: TextIO) -> None:
    survey = posterior(request, (0, math.inf), (0, math.inf))
    points = posterior(request, window_of(survey, "r"), window_of(survey, "k"))
    if 1 / sum(weight**2 for weight, _ in points) < 20:
        print("status not_converged\nmessage the posterior is too thin for the grid", file=out)
    if request["task"] == ["limit"]:
        print("tac", quantile(points, "tac", 0.5), file=out)
        return
    for name in ("msy", "depletion", "r", "k", "b_bmsy", "f_fmsy"):
        mean = sum(weight * values[name] for weight, values in points)
        print(name, mean, *(quantile(points, name, p) for p in (0.025, 0.975, 0.5)), file=out)


def main() -> None:
    # The answers keep standard output to themselves. Whatever else is printed, even by compiled
    # code or by another program, goes to standard error.
    out = os.fdopen(os.dup(1), "w", encoding="utf-8")
    os.dup2(2, 1)
    for request in requests():
        if request["protocol"] != ["1"]:
            sys.exit("this program speaks only protocol 1")
        try:
            answer(request, out)
        except ValueError as error:
            print(f"status failed\nmessage {error}", file=out)
        print("end", request["id"][0], file=out, flush=True)


if __name__ == "__main__":
    main()
