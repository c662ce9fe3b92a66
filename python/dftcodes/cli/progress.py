import sys

from tqdm import tqdm


class Progress(tqdm):
    """Appears only once a job has proved long, and writes little to a log."""

    def __init__(self, total: int | None, unit: str) -> None:
        interval = 0.2 if sys.stderr.isatty() else 10
        super().__init__(total=total, unit=unit, unit_scale=True, delay=3, mininterval=interval)

    def show(self, done: int) -> None:
        self.update(done - self.n)
