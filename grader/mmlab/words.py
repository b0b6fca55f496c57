"""Small pieces of the sentences that staff read."""


def counted(count: int, noun: str) -> str:
    """As in "1 file" and "2 files"."""
    return f"{count} {noun}" if count == 1 else f"{count} {noun}s"
