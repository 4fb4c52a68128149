"""UCERF3's sources: a set of ruptures over fault subsections, and gridded seismicity."""
