"""Kinds of earthquake source. `base.Source` is all that the calculators know of them."""
