"""The stages that turn a file into a record."""
