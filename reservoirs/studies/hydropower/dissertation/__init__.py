"""Chapter 3 of the dissertation: five optimizers on three of Folsom's springs."""
