"""The speed of the costliest route to a prior."""

from peers import glauca


def rmax_draws() -> bool:
    run = glauca("prior", "striped-marlin-rmax", "--set", "derivation.draws=500000", "--threads", 2)
    print(run.out.splitlines()[1])
    print(
        f"with both pushforward runs: {run.wall:.1f} s on 2 threads (target 10),"
        f" {run.cpu:.1f} CPU-s, {run.megabytes:.0f} MB"
    )
    return run.wall < 10


CHECKS = {"priors": rmax_draws}
