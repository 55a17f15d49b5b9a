"""Chapter 5 of the dissertation: nine kinds of tree on eight lakes."""
