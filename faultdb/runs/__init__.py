"""Hazard runs: from a version to a source model, the tasks that compute it, and the stored results."""
