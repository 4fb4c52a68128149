"""Loaders for the published fault models."""
