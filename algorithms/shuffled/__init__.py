"""SC-SAHEL: search cores that compete for the complexes of one shuffled population."""
