"""Sections, revisions, versions and references: the store."""
