"""What every layer uses: errors, notes, limits, seeds, threads, files and result types."""
