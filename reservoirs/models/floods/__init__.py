"""Routes a flood through a lake, its gates and its spillway."""
