"""Results as plotly figures, headline numbers and tables, for the page and for export."""
