"""Defaults that several parts share. This module imports nothing, so that `--help` is quick."""

SEED = 2020
PATHOGEN = "SARS-CoV-2"
SOURCE = "pooled:SI"
BEST = "best"
"""The default source of a table for people. CSV, JSON and Python default to SOURCE."""

# The sizes in Casey et al. 2020, except that the paper repeats Simulation B 20,000 times.
PARAMETER_DRAWS = 1_000
SAMPLES_B = 100_000
REPEATS = 1_000

# The baseline of Johansson et al. 2021.
PEAK = 5.0
DURATION = 10.0
RELATIVE_INFECTIOUSNESS = 0.75
