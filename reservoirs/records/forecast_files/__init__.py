"""Reading forecasts from files."""
