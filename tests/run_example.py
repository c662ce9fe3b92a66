"""Runs a compiled Qt example until one of its blocks has given enough samples, and saves them."""

import inspect
import json
import runpy
import sys
import time
from pathlib import Path

import numpy as np
from gnuradio import blocks
from PyQt5 import Qt

script, block, out, settings = Path(sys.argv[1]), sys.argv[2], sys.argv[3], json.loads(sys.argv[4])
application = Qt.QApplication([])
generated = runpy.run_path(str(script))
flowgraph = generated[script.stem]
parameters = inspect.signature(flowgraph).parameters
graph = flowgraph(**{name: settings.pop(name) for name in parameters if name in settings})
is_complex = getattr(graph, block).output_signature().sizeof_stream_item(0) == 8
tap = blocks.vector_sink_c() if is_complex else blocks.vector_sink_f()
graph.connect(getattr(graph, block), tap)
generated["snippets_main_after_init"](graph)
# A stopped transmitter loses what is still in the radio's queue.
wanted = settings.pop("samples", 55_000 if "transmitter" in script.stem else 30_000)
for name in settings.keys() & {"mode", "multipath"}:  # or the first frames would be in another
    getattr(graph, f"set_{name}")(settings.pop(name))
graph.start()
graph.show()
for name, value in settings.items():
    getattr(graph, f"set_{name}")(value)
deadline = time.monotonic() + 60
while tap.nitems_read(0) < wanted:
    assert time.monotonic() < deadline, "too few samples came"
    application.processEvents()
    time.sleep(0.02)
if hasattr(graph, "status"):
    while "Es/N0" not in graph.status:
        assert time.monotonic() < deadline, "the status line showed no lock"
        application.processEvents()
        time.sleep(0.02)
graph.stop()
graph.wait()
np.array(tap.data(), np.complex64 if is_complex else np.float32).tofile(out)
