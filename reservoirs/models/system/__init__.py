"""A river system: reservoirs and junctions, and the claims on their water by priority."""
