"""The forces in a crowd that is pressed together."""
