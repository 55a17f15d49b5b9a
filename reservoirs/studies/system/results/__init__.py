"""The tiles, sentences, tables and plots from which the presenter shows a system study."""
