"""From one submission's files to its verdicts. Every way of grading goes through here."""
