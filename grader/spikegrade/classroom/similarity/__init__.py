"""Unusual similarity between submissions. It flags work for a person, and changes no mark."""
