"""OpenStreetMap files as input layers."""
