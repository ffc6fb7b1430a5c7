"""The walking network: where people can walk in a town, and at what cost."""
