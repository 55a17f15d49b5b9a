"""Batches: one study's settings, run over several records and varied settings."""
