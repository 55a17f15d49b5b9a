"""The physics of reservoirs and their plants."""
