"""What the student's process has in place of their own machine: its files, shell and screen."""
