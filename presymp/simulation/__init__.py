"""Simulations A and B of Casey et al. 2020."""
