"""Whether a fit describes its data, and which rows look like mistakes."""
