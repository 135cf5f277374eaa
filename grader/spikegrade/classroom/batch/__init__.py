"""Running a class's submissions on workers, and only those that changed."""
