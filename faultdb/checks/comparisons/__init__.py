"""The checks: each module compares a case with one kind of evidence."""
