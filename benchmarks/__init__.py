"""Speed, memory and coverage measurements. `make benchmark` runs them: see docs/performance.md."""
