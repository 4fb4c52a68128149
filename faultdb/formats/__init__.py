"""Files to plain records and back. Nothing here touches the database."""
