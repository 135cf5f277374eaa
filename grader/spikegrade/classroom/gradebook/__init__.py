"""The gradebook, from which every table and page is derived."""
