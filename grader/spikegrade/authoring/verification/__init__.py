"""Proving that an assignment accepts every right answer and names every known wrong one."""
