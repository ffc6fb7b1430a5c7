"""The site: where a person can be, and at what cost."""
