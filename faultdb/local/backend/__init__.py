"""The PostGIS back end. It starts the private cluster when first needed, and gives up on a silent server."""
