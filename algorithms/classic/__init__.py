"""The textbook optimizers, local and global, in plain Python."""
