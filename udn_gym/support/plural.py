"""A count with its noun, in the singular or the plural."""


def counted(count: int, noun: str) -> str:
    """As "1 trace" or "2 traces", for a noun whose plural adds an s."""
    return f"{count} {noun}{'s' * int(count != 1)}"
