"""Defaults that the commands and the Python functions share. Imports nothing, to start fast."""

SEED = 2020
PATHOGEN = "SARS-CoV-2"

# The sizes in Casey et al. 2020, except that the paper repeats Simulation B 20,000 times.
PARAMETER_DRAWS = 1_000
SAMPLES_A = 1_000
RESAMPLES = 10_000
RESAMPLE_SIZE = 1_000
SAMPLES_B = 100_000
REPEATS = 1_000

INTERVAL_REFITS = 500
PAIR_REFITS = 200
MAX_LAG = 60
REFERENCE_INCUBATION = 5.42
"""Days. The constant tau in the rescaled model of Ferretti et al. 2020, for SARS-CoV-2."""

MAX_GAP = 28
ASYMPTOMATIC_INFECTIOUSNESS = 0.35
CHAINS = 4
WARMUP = 1_000
MOST_DRAWS = 20_000
TARGET_ESS = 1_000

# The baseline of Johansson et al. 2021.
PEAK = 5.0
DURATION = 10.0
NEVER_SYMPTOMATIC = 0.3
RELATIVE_INFECTIOUSNESS = 0.75

SOURCE = "pooled:SI"
CONTROL_DAYS = 7
