"""What stands between a connection and Django, so that no visitor's requests can hold up another's."""
