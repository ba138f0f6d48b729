"""From timing to decisions: meta-analysis, scenarios, isolation and tracing."""
