"""Goals, and how people find their way to them."""
