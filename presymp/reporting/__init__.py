"""Tables, figures, the HTML report, and the comparison with the paper."""
