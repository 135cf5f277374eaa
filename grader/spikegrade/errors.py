"""The errors that users see as a sentence instead of a traceback."""


class SpikegradeError(Exception):
    """The job cannot be done as asked. The message names the cause and the fix.

    Example:
        >>> try:
        ...     read_grades("no-such-folder")
        ... except SpikegradeError as error:
        ...     print(error)
        There is no gradebook.sqlite in no-such-folder; run `spikegrade grade` first.
    """


class CourseError(SpikegradeError):
    """An assignment, its settings or its reference is at fault."""


class UnreadableError(SpikegradeError):
    """A submitted file cannot be read. The message is a clause about that file."""
