"""Reads the inputs that a river system names, for every kind that runs one."""
