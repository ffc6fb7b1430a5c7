"""The ground of an OpenStreetMap file, as surfaces."""
