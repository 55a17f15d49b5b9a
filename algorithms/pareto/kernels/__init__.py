"""The compiled parts that every multi-objective search shares. Lower is better throughout."""
