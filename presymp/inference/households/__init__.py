"""Household studies: the two models of Hart et al. 2022, fitted by data-augmentation MCMC."""
