"""What the dissertation's experiments share: their lakes, their findings and their contract."""
