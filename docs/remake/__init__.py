"""Remakes the parts of the manual that come from the code: its settings tables and pictures."""

from pathlib import Path

DOCS = Path(__file__).resolve().parents[1]
