"""From a timing to a decision: control, tracing, quarantine, scenarios and export."""
