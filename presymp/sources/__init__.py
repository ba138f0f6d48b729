"""From a name, a fit or a saved file to a timing, including the files of earlier releases."""
