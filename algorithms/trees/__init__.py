"""Trees with a linear equation in each leaf: GMT, M5′ and a forest of model trees."""
