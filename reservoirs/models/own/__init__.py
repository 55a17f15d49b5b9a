"""The user's own model: a Python file, named on the command line and run in its own process."""
