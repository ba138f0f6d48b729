"""From a timing to a decision: scenarios, control and export."""
