"""Defaults that several parts share. Imports nothing, to start fast."""

SEED = 2020
PATHOGEN = "SARS-CoV-2"
SOURCE = "pooled:SI"
BEST = "best"
"""The source that people get by default. Programs keep the one that was released."""

# The sizes in Casey et al. 2020, except that the paper repeats Simulation B 20,000 times.
PARAMETER_DRAWS = 1_000
SAMPLES_B = 100_000
REPEATS = 1_000

# The baseline of Johansson et al. 2021.
PEAK = 5.0
DURATION = 10.0
RELATIVE_INFECTIOUSNESS = 0.75
