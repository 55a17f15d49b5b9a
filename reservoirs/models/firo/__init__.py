"""Forecast-informed flood operation: a pool above the flood curve, emptied ahead of storms."""
