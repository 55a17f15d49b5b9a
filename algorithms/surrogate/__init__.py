"""Optimizers that fit a cheap surface to past evaluations, to make the most of a few."""
