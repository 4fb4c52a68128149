"""Catalogs, smoothing, moment budgets and Anderson's method."""
