"""What scripts and notebooks are given: results as pandas and plotly objects, and open problems."""
