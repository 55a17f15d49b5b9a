"""The dissertation's experiments in a workspace: their records, their cost and their runs."""
