"""Traces, priors against posteriors, and the predictive check of Hart et al.'s Figure S3."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure, SubFigure
from matplotlib.ticker import MaxNLocator

from presymp.core.seeds import stream
from presymp.figures import style
from presymp.inference.households.fitting import HouseholdFit
from presymp.inference.households.posterior import predicted_gaps

_IN_DAYS = ("generation_mean", "generation_sd", "symptomatic_period")
_POINTS_IN_A_TRACE = 500


def households(fit: HouseholdFit) -> Figure:
    height = 1.45 * len(fit.specification.priors) + 2.6
    figure = style.new_figure(height * len(fit.draws))
    parts = figure.subfigures(len(fit.draws), 1, squeeze=False)[:, 0]
    for part, model in zip(parts, fit.draws, strict=True):
        _one_fit(part, fit, model)
    return figure


def _one_fit(figure: SubFigure, fit: HouseholdFit, model: str) -> None:
    priors = fit.specification.priors
    figure.suptitle(style.short(f"Model: {model}", 70), fontweight="bold")
    grid = figure.add_gridspec(len(priors) + 1, 2, height_ratios=[1] * len(priors) + [1.8])
    for row, (name, prior) in enumerate(priors.items()):
        draws, label = fit.draws[model][name], f"{name} (days)" if name in _IN_DAYS else name
        trace, spread = figure.add_subplot(grid[row, 0]), figure.add_subplot(grid[row, 1])
        shown = np.arange(0, draws.shape[1], 1 + draws.shape[1] // _POINTS_IN_A_TRACE)
        for index, chain in enumerate(draws):
            trace.plot(
                shown,
                chain[shown],
                color=style.line_style(index)["color"],
                linewidth=0.4,
                alpha=0.8,
            )
        trace.set_title(label)
        if row == len(priors) - 1:
            trace.set_xlabel("Draw (one colour a chain)")
        low, high = np.quantile(draws, [0.001, 0.999])
        x = np.linspace(
            max(low - (high - low) / 2, min(low, 0)), high + (high - low) / 2 + 1e-9, 70
        )
        spread.hist(draws.ravel(), x.tolist(), density=True, color=style.SKY, label="Posterior")
        spread.plot(x, prior.pdf(x), ":", color=style.INK, label="Prior")
        spread.set(title=label, ylabel="Density")
        if not row:
            spread.legend(loc="upper right")
    _gaps(figure.add_subplot(grid[-1, :]), fit, model)


def _gaps(axes: Axes, fit: HouseholdFit, model: str) -> None:
    homes, longest = fit.households[model], fit.facts.max_gap
    observed = np.array([gap for household in homes for gap in household.onset_gaps], int)
    rng = stream(fit.facts.seed, "predictive", model)
    simulated = predicted_gaps(fit.specification, fit.draws[model], homes, rng)
    simulated = simulated[simulated <= longest].astype(int)  # as the data were limited
    days = np.arange(max(observed.max(initial=0) + 3, 10))
    seen, expected = (
        100 * np.bincount(gaps, minlength=len(days))[days] / max(len(gaps), 1)
        for gaps in (observed, simulated)
    )
    axes.bar(days, seen, color=style.SKY, label=f"Observed ({len(observed)} gaps)")
    axes.plot(days, expected, "x", color=style.VERMILION, label="Simulated at the posterior mean")
    axes.set(
        xlabel="Days between successive symptom onsets in a household", ylabel="Share of gaps (%)"
    )
    axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    axes.legend()
