"""Across studies: pooling, sensitivity, and the table of pathogens."""
