"""The compiled part of the split search, apart so that edits elsewhere do not recompile it."""
