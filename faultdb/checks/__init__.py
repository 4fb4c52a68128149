"""A fault model against past earthquakes, plate motion and its own evidence."""
