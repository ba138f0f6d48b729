"""From the rows of a line list to its records: cases, pairs and windows of exposure."""
