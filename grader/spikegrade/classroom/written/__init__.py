"""Written answers and plots: finding them in a notebook, and ordering them for marking."""
