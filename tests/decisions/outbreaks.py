"""A plain twin of the tracing model: one person at a time, generation by generation."""

import numpy as np


def growth(draw, programme, never=0.0, relative=1.0, people=400_000, generations=12):
    """The offspring of a case for each unit of R. `draw` gives (incubation, generation time)."""
    rng, (day, found, traced, look_back, delay) = np.random.default_rng(1), programme
    stopped_at = np.full(people, np.inf)  # the age of infection at which tracing stops each
    sizes = []
    for _ in range(generations):
        # Each makes one attempt to infect, as likely to succeed as their infectiousness allows.
        incubation, age = draw(rng, people)
        silent = rng.random(people) < never
        succeeds = rng.random(people) < np.where(silent, relative, 1)
        isolated_at = np.where(~silent & (rng.random(people) < found), incubation + day, np.inf)
        infects = succeeds & (age < np.minimum(stopped_at, isolated_at))
        sizes.append(infects.mean() / (1 - never + never * relative))
        is_traced = (rng.random(people) < traced) & (age - incubation >= -look_back)
        children = np.where(is_traced, isolated_at + delay - age, np.inf)
        stopped_at = rng.choice(children[infects], people)
    return np.mean(sizes[4:])
