"""Kinds of earthquake source. They make ruptures, and `hazard.calc` turns those into hazard."""
