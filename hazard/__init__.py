"""Probabilistic seismic hazard from fault models: numpy and numba, no Django."""
