"""The state-space estimator beside JAGS and Stan, each on the same model and data."""

import math
import statistics
import tempfile
from collections.abc import Callable
from pathlib import Path

from peers import ROOT, Chains, effective_size, glauca, needs_data
from stocks import (
    KOB,
    LEADING,
    SWORDFISH,
    chains_of,
    jags_kob,
    jags_swordfish,
    marlin,
    stan_marlin,
    stored_fit,
)


def logged(chains: Chains) -> Chains:
    return [[math.log(x) for x in chain] for chain in chains]


def race(
    arguments: tuple[object, ...],
    peer: str,
    run_peer: Callable[[], tuple[dict[str, Chains], float]],
    target: int,
) -> bool:
    """One estimator of ESS serves both. A speed counts only if the two agree on the answer."""
    runs = {
        "glauca": (chains_of(stored_fit(*arguments)), glauca("fit", *arguments, "--csv").cpu),
        peer: run_peer(),
    }
    rates = []
    estimates = []
    for program, (draws, cpu) in runs.items():
        sizes = {name: effective_size(logged(draws[name])) for name in LEADING}
        slowest = min(sizes, key=lambda name: sizes[name])
        rates.append(sizes[slowest] / cpu)
        pooled = {name: sum(logged(draws[name]), []) for name in LEADING}
        estimates.append(
            {
                name: (statistics.fmean(x), statistics.variance(x) / sizes[name])
                for name, x in pooled.items()
            }
        )
        print(
            f"{program:7}{cpu:6.1f} CPU-s; slowest is {slowest}, with"
            f" {sizes[slowest]:.0f} effective draws: {rates[-1]:.1f} a second"
        )
    ours, theirs = estimates
    gap = max(
        abs(ours[name][0] - theirs[name][0]) / math.sqrt(ours[name][1] + theirs[name][1])
        for name in LEADING
    )
    print(
        f"{rates[0] / rates[1]:.0f} times {peer} (target {target}); the means differ by at most"
        f" {gap:.1f} standard errors (limit 4)"
    )
    return rates[0] >= target * rates[1] and gap < 4


def fast_sampler(replicates: int = 2) -> bool:
    """The fits that it hands over to the full sampler are counted in."""
    with tempfile.TemporaryDirectory() as folder:
        options = ("--db", Path(folder) / "bench.db", "--threads", 1)
        run = glauca(
            "run", "blue-shark-state-space", *options, "--set", f"study.replicates={replicates}"
        )
    milliseconds = 1000 * run.cpu / (648 * replicates)
    print(f"{milliseconds:.1f} CPU-ms a fit of 66 years (target 25)")
    return milliseconds <= 25


def select_cost() -> bool:
    """Both are fitted to the blue shark study's data sets, with the fast sampler's usual error."""
    text = (ROOT / "scenarios" / "remedies.ini").read_text()
    text = text[: text.index("[model.")] + "[model.M]\nsampler = fast\nengine = {}\n[prior.P]\n"
    text += "r = lognormal(0.16, 0.4)\nsteepness = normal(stock, 0.1, upper = 0.99)\n"
    seconds = []
    for engine in ("state_space", "jabba_select\nmortality_scale = lognormal(1, 0.2)"):
        with tempfile.TemporaryDirectory() as folder:
            study = Path(folder) / "bench.ini"
            study.write_text(text.format(engine))
            seconds.append(glauca("run", study, "--db", study.with_suffix(".db")).cpu)
    print(f"a fast fit costs {seconds[1] / seconds[0]:.2f} times a state-space one (target 2)")
    return seconds[1] <= 2 * seconds[0]


CHECKS = {
    "swordfish": needs_data(lambda: race(SWORDFISH, "JAGS", jags_swordfish, 1000)),
    "marlin": needs_data(lambda: race(marlin("0003"), "Stan", stan_marlin, 10)),
    "kob": needs_data(lambda: race(KOB, "JAGS", jags_kob, 1000)),
    "select-cost": select_cost,
    "fast-sampler": fast_sampler,
}
