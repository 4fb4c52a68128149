"""Each hazard product, defined once: its inputs, its computation, its rows and its notes."""
