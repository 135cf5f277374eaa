"""Keeping student code away from the rest of the machine, on Linux."""
