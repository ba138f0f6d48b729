"""The machinery of the settings classes, the options that commands share, and their defaults."""
