"""The REST API at /api/v1/, and its tokens."""
