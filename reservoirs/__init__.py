"""Reservoir records, models and studies."""
