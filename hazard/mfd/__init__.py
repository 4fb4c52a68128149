"""Seismic moment, distributions of magnitude, and the relations between magnitude and a rupture's size."""
