import subprocess
import sys
import threading
from contextlib import redirect_stderr, redirect_stdout
from io import StringIO
from pathlib import Path

import numpy as np
from gnuradio import blocks, dftcodes, gr
from gnuradio.dftcodes.cli import main

ROOT = Path(__file__).resolve().parents[1]
SPEECH = Path("/usr/share/sounds/alsa/Front_Center.wav")
# A command loads the package that was installed with it, so take that of the build under test.
PROGRAM = next(
    filter(Path.is_file, (each / "bin/dftcodes" for each in Path(dftcodes.__file__).parents))
)

_SUFFIXES = {"float32": "f", "complex64": "c", "int32": "i", "uint8": "b"}


def snr_db(sent, received):
    return 10 * np.log10(np.sum(abs(sent) ** 2) / np.sum(abs(sent - received) ** 2))


def white(shape, field="real", seed=0):
    rng = np.random.default_rng(seed)
    if field == "real":
        return rng.standard_normal(shape)
    return (rng.standard_normal(shape) + 1j * rng.standard_normal(shape)) / np.sqrt(2)


def single(samples):
    return samples.astype(np.complex64 if np.iscomplexobj(samples) else np.float32)


def tag(offset, key, value=True):
    return gr.python_to_tag((offset, gr.pmt.intern(key), gr.pmt.to_pmt(value), gr.pmt.PMT_F))


def run_to_end(graph, seconds=60):
    """Fails, in place of hanging, if the flowgraph does not end by itself."""
    graph.start()
    waiter = threading.Thread(target=graph.wait, daemon=True)
    waiter.start()
    waiter.join(seconds)
    ended = not waiter.is_alive()
    graph.stop()
    assert ended, "the flowgraph did not end"


def stream(block, inputs, dtypes, tags=(), chunk=None, vlens=None):
    """Runs arrays through a block, at most `chunk` items at a time. Returns (data, tags) pairs."""
    graph = gr.top_block()
    for port, samples in enumerate(inputs):
        make = getattr(blocks, f"vector_source_{_SUFFIXES[samples.dtype.name]}")
        source = make(samples.ravel().tolist(), False, 1, list(tags) if port == 0 else [])
        trickle = blocks.copy(samples.itemsize)
        if chunk:
            trickle.set_max_noutput_items(chunk)
        graph.connect(source, trickle, (block, port))
    sinks = []
    for port, dtype in enumerate(dtypes):
        make = getattr(blocks, f"vector_sink_{_SUFFIXES[np.dtype(dtype).name]}")
        sinks.append(make(vlens[port] if vlens else 1))
        graph.connect((block, port), sinks[-1])
    run_to_end(graph)
    return [
        (
            np.array(sink.data(), dtype),
            [(t.offset, t.key, t.value) for t in map(gr.tag_to_python, sink.tags())],
        )
        for sink, dtype in zip(sinks, dtypes, strict=True)
    ]


def command(*arguments, prefix=(), **options):
    """Runs the installed `dftcodes`."""
    words = [*prefix, PROGRAM, *map(str, arguments)]
    return subprocess.run(words, capture_output=True, text=True, timeout=120, **options)


def call(*arguments):
    """The same in this process, which saves the start-up time."""
    with redirect_stdout(StringIO()) as out, redirect_stderr(StringIO()) as errors:
        try:
            status = main(list(map(str, arguments)))
        except SystemExit as stop:
            status = stop.code
    return subprocess.CompletedProcess(arguments, status, out.getvalue(), errors.getvalue())


def assert_refused(result, *causes):
    assert result.returncode != 0
    assert len(result.stderr.strip().splitlines()) == 1, result.stderr
    for cause in causes:
        assert cause in result.stderr


def assert_releases_the_gil(work):
    inside, go = [], threading.Event()

    def run():
        go.set()
        for _ in range(2000):
            if not inside:
                work()
        inside.append("done")

    # With forced switches off, this thread runs again before the other ends only if it lets go.
    interval = sys.getswitchinterval()
    sys.setswitchinterval(1000)
    try:
        worker = threading.Thread(target=run)
        worker.start()
        go.wait()
        inside.append("here")
        worker.join()
    finally:
        sys.setswitchinterval(interval)
    assert inside == ["here", "done"]
