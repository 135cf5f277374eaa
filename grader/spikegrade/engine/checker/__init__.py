"""The checks that students run in their own notebook, from the companion file."""
