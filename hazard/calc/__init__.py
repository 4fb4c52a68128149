"""From ruptures to hazard curves: `plain` is the definition, and `tuned` gives its numbers quickly."""
