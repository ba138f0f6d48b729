"""A household's likelihood as the paper states it, in plain Python on SciPy's functions."""

import numpy as np

from presymp.inference.households.models import Mechanistic


def loglik(model, beta, asymptomatic, infection, onset, symptomatic, uninfected):
    incubation = onset - infection
    weight = beta * np.where(symptomatic, 1, asymptomatic)
    if isinstance(model, Mechanistic):
        rate, so_far, has_period = model.infectiousness, model.cumulative, np.ones_like(symptomatic)
    else:
        has_period = symptomatic

        def rate(time, _):
            return model.generation_time.pdf(time)

        def so_far(time, _):
            return model.generation_time.cdf(time)

    total = np.log(model.incubation.pdf(incubation[has_period])).sum()
    for case in np.argsort(infection)[1:]:
        earlier = infection < infection[case]
        arguments = infection[case] - infection[earlier], incubation[earlier]
        total += np.log(weight[earlier] @ rate(*arguments)) - weight[earlier] @ so_far(*arguments)
    return total - uninfected * weight @ model.total(incubation)
