import signal

from gnuradio import blocks, gr
from gnuradio.dftcodes.link.running import Running


class InterruptedAsItStarts(gr.top_block):
    def start(self):
        super().start()
        signal.raise_signal(signal.SIGINT)


def test_ctrl_c_during_the_start_is_kept_for_the_wait():
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    graph = InterruptedAsItStarts()
    graph.connect(blocks.null_source(4), blocks.null_sink(4))
    try:
        with Running(graph, []) as running:
            assert not running.wait(lambda: True)
            assert running.wait(lambda: True)
    finally:
        signal.signal(signal.SIGINT, before)
