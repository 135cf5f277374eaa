"""What student code may use."""

from dataclasses import dataclass

MEGABYTE = 1 << 20


@dataclass(frozen=True)
class Limits:
    cpu_seconds: float = 10.0  # per question, and per statement that is run
    wall_seconds: float = 30.0  # the backstop for code that sleeps; waiting for a core is free
    memory_mb: int = 2048
    printed_kb: int = 64
    returned_mb: int = 100
    written_mb: int = 100
    notebook_mb: int = 100
    archive_mb: int = 5120
    archive_entries: int = 100_000
