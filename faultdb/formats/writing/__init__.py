"""Plain records to files. Each writer takes a `Dataset` and returns the file's bytes."""
