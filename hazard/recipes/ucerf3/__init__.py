"""The UCERF3 recipe, and how edits act on a rupture set."""
