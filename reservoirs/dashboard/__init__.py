"""The Dash pages and components. No science lives here."""
