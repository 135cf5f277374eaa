"""Small edits of a student's own code, the likeliest first. Nothing here runs any code."""
