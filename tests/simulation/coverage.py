"""How often parameter intervals cover the truth, on studies simulated from known parameters."""

import numpy as np

from presymp import simulate_a, simulate_b
from presymp.distributions.families import REPORTED
from presymp.registry.loading import parse_registry

MEAN, MEANLOG, SDLOG, INCUBATION_CASES = 5.5, 1.63, 0.5, 100


def pasted(value, lower, upper):
    return f"{value:.5f} ({min(lower, value):.5f} to {max(upper, value):.5f})"


def registry(family, mean, sd, n, meanlog, sdlog):
    text = (
        "id,interval,distribution,mean,sd,n,meanlog,sdlog,default\n"
        f"study,SI,{family},{mean},{sd},{n},,,\nperiod,IP,lognormal,,,,{meanlog},{sdlog},yes\n"
    )
    return parse_registry({"simulated": text.encode()})


def coverage(family, sd, n, studies, imputed=False, called=None):
    """Each study reports its sample's mean and SD with bootstrap intervals, or only its size.

    Each has an incubation study of its own. `called` is the family that the study claims.
    """
    rng, true_family = np.random.default_rng(n), REPORTED[family]
    truth = simulate_b(registry(family, MEAN, sd, n, MEANLOG, SDLOG), method="exact")
    hits = 0
    for seed in range(studies):
        x = true_family.draw(rng, (n,), *true_family.from_moments(MEAN, sd))
        resamples = rng.choice(x, (400, n))
        reported = [
            f"{found:.5f}" if imputed else pasted(found, *np.quantile(again, [0.025, 0.975]))
            for found, again in (
                (x.mean(), resamples.mean(1)),
                (x.std(ddof=1), resamples.std(1, ddof=1)),
            )
        ]
        logs = rng.normal(MEANLOG, SDLOG, INCUBATION_CASES)
        reach = 1.96 * logs.std(ddof=1) / np.sqrt([INCUBATION_CASES, 2 * INCUBATION_CASES])
        period = [
            pasted(v, v - r, v + r)
            for v, r in zip((logs.mean(), logs.std(ddof=1)), reach, strict=True)
        ]
        found = simulate_a(
            registry(called or family, *reported, n, *period),
            uncertainty="parameter",
            impute_intervals=imputed,
            parameter_draws=400,
            seed=seed,
        ).summaries[0]
        hits += found.lower[0] <= truth.summaries[0].value[0] <= found.upper[0]
    return 100 * hits / studies
