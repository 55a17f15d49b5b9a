"""Several objectives: fronts, their measures, and the methods that search for them."""
