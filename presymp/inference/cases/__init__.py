"""From the line list of an outbreak to its incubation period and TOST."""
