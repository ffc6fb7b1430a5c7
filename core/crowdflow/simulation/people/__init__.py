"""Who walks: cohorts, and the walking parameters that are chosen or fitted for them."""
