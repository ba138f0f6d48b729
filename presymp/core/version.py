__version__ = "0.4.0"

JSON_FORMAT_VERSION = 1
"""Of results and saved fits."""
