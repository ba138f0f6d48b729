"""The joint posterior: its priors, its likelihood and its sampler."""
