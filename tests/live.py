"""Flowgraphs that a test feeds, watches and changes while they run."""

import threading
import time
from contextlib import contextmanager

import numpy as np
from gnuradio import blocks, gr


class Feed(gr.sync_block):
    """A source that gives what it is handed, and pauses in between."""

    def __init__(self, dtype=np.float32):
        super().__init__("feed", None, [dtype])
        self._changed = threading.Condition()
        self._samples, self._tags, self._is_last = [], [], False

    def give(self, samples, tags=(), last=False):
        """Returns once all is in the flowgraph. The tags' offsets count from these samples."""
        with self._changed:
            self._samples, self._tags, self._is_last = samples, list(tags), last
            self._changed.notify_all()
            assert self._changed.wait_for(lambda: not len(self._samples), 30), "it stalled"

    def work(self, _, outputs):
        with self._changed:
            if not len(self._samples):
                if self._is_last:
                    return -1
                self._changed.wait(0.02)  # and then lets the scheduler stop this thread
            count = min(len(outputs[0]), len(self._samples))
            outputs[0][:count], self._samples = self._samples[:count], self._samples[count:]
            while count and self._tags:
                tag = self._tags.pop(0)
                self.add_item_tag(0, self.nitems_written(0) + tag.offset, tag.key, tag.value)
            self._changed.notify_all()
            return count


def sink_for(samples):
    return blocks.vector_sink_c() if np.iscomplexobj(samples) else blocks.vector_sink_f()


def wait_until(condition, seconds=30):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline, "it stalled"
        time.sleep(0.002)


@contextmanager
def running(graph):
    graph.start()
    try:
        yield
    finally:
        graph.stop()
        graph.wait()


def wait_for_end(graph, seconds=30):
    waiter = threading.Thread(target=graph.wait, daemon=True)
    waiter.start()
    waiter.join(seconds)
    assert not waiter.is_alive(), "the flowgraph did not end"
