"""From a published or fitted interval to a timing: subtraction and deconvolution."""
