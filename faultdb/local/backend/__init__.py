"""The PostGIS back end, starting the private cluster when a connection is first needed."""
