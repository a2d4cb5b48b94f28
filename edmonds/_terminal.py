"""What the command shows on standard error while it works."""

import sys
import time

from _edmonds_jit import COMPILING, Progress

_QUIET, _INTERVAL = 0.5, 0.1  # seconds before the bar first appears, and between its updates
_WIDTH = 24


class ProgressBar:
    """A progress callback. The bar is drawn only on a terminal; a first compile is announced anywhere."""

    def __init__(self) -> None:
        self.next_update = time.monotonic() + _QUIET
        self.is_drawn = False
        self.has_announced = False

    def __call__(self, progress: Progress) -> None:
        if progress.stage == COMPILING:
            if not self.has_announced:
                self.clear()
                print("edmonds: compiling the solver; later runs will find it in the cache", file=sys.stderr)
            self.has_announced = True
        elif time.monotonic() >= self.next_update:
            self.draw(progress)

    def draw(self, progress: Progress) -> None:
        if sys.stderr.isatty():
            self.next_update, self.is_drawn = time.monotonic() + _INTERVAL, True
            print(f"\r{progress.stage} {_bar(progress)}\x1b[K", end="", file=sys.stderr, flush=True)

    def clear(self) -> None:
        if self.is_drawn:
            print("\r\x1b[K", end="", file=sys.stderr, flush=True)
        self.is_drawn = False


def _bar(progress: Progress) -> str:
    if progress.total:
        share = min(1, progress.done / progress.total)
        return f"[{'#' * int(share * _WIDTH):{_WIDTH}}] {share:4.0%}"
    place = int(time.monotonic() / _INTERVAL) % (_WIDTH - 2)
    return f"[{' ' * place + '###':{_WIDTH}}] {progress.done or ''}"
