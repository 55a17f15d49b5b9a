"""Background execution, and the workspace that keeps records and results."""
