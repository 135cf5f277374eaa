"""What the grading machine provides: confinement, worker processes and files."""
