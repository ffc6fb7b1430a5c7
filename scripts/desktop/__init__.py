"""The steps of `make desktop`. Each is a generator that yields while it waits for QGIS."""
