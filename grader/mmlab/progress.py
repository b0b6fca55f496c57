"""Shows how far a long run has got."""
import sys
import time


class Progress:
    """One line that changes on a terminal, and a plain line now and then in a log."""

    def __init__(self, total: int) -> None:
        self.total, self.done = total, 0
        self.started = self.shown = time.monotonic()

    def advance(self) -> None:
        self.done += 1
        now, terminal = time.monotonic(), sys.stderr.isatty()
        if terminal or now - self.shown > 10:
            left = (now - self.started) / self.done * (self.total - self.done)
            print(f"Graded {self.done} of {self.total} files; about {left:.0f} s to go.  ",
                  end="\r" if terminal and self.done < self.total else "\n", file=sys.stderr)
            self.shown = now
