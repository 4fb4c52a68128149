"""Comparisons with outside results. The tests assert them, and `python -m verification` writes them up."""
