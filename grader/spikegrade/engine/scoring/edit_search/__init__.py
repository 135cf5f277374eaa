"""Trying edits of a wrong answer until one passes every check."""
