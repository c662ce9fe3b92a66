"""A tone through encoder, quantizer, impulsive channel and decoder, with and without correction."""

import numpy as np
from gnuradio import blocks, gr
from gnuradio import dftcodes as dft

code = dft.Code(64, 32, parity="spread")
tone = np.sin(2 * np.pi * 440 / 48000 * np.arange(96000))

graph = gr.top_block()
channel = dft.impulsive_channel_ff(noise_variance=1e-4, impulse_variance=10, impulse_rate=0.04)
quantizer = dft.quantizer_ff(bits=8, step=1 / 32)
graph.connect(blocks.vector_source_f(tone), dft.encoder_ff(code), quantizer, channel)
sinks = {method: blocks.vector_sink_f() for method in ("linear", "bayes")}
for method, sink in sinks.items():
    graph.connect(channel, dft.decoder_ff(code, method), sink)
graph.run()

for method, sink in sinks.items():
    error = np.array(sink.data()) - tone
    print(f"{method}: {10 * np.log10(np.mean(tone**2) / np.mean(error**2)):.1f} dB")
