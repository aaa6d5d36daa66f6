"""Limits on a study's size. Each is far above real use, and turns a slip into a message."""

FILE_BYTES = 256 * 1024
NESTING = 32
VALUES = 100_000  # in a file, with each alias counted as all that it stands for
ANCESTORS = 32
REPLICATES = 1_000_000
SCENARIOS = 10_000
METHODS = 1_000
ROWS = 10_000_000
GRID_POINTS = 100_000
FITS = 100_000_000
JOBS = 100_000


def check_limit(count: float, limit: int, what: str) -> None:
    """Refuse a `count` of `what` beyond `limit`."""
    if count > limit:
        raise ValueError(f"too many {what}: {count:,}, where the limit is {limit:,}.")
