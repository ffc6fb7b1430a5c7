"""Everyday traffic: people who come in at one gate and leave by another."""
