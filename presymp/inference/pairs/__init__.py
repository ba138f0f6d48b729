"""Transmission pairs: the composite likelihood of Ferretti et al. 2020."""
