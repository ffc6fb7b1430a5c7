"""A scene, and running it once or many times."""
