"""How a long job reports its progress."""


class Progress:
    """Hears everything and shows nothing. The command line has one that draws a bar."""

    def stage(self, description: str, total: int | None = None) -> None:
        """A stage of `total` steps begins."""

    def advance(self) -> None:
        """A step is done."""

    def remark(self, text: str) -> None:
        """Something that the user should know, but that stops nothing."""
