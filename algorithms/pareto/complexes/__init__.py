"""Shuffled complexes for several objectives: MO-SAHEL, MOCOM-UA and MOSPD."""
