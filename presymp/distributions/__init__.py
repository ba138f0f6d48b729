"""Families of distributions, conversion from what papers report, and convolution."""
