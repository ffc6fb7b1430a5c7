"""Moving the people of one run on, tick by tick."""
