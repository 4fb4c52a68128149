"""The public pages, and the data that their maps and plots fetch."""
