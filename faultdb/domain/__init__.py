"""What a section, a source and a citation are. No Django, and no files."""
