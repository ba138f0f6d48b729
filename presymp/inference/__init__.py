"""Fits to raw data: intervals, transmission pairs and households."""
