"""Tables and pages for people, derived from the gradebook."""
