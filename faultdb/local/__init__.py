"""The private PostgreSQL and Redis, and the supervisor behind `serve`."""
