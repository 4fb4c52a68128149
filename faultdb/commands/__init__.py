"""The management commands. They sit above every other package, as the pages do."""
