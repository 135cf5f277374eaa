"""Scoring one submission against an answer key.

A student's kit holds this whole layer, so it needs only Python 3.10, numpy, scipy and matplotlib.
"""
