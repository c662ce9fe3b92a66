"""A tone under a (17,9) code crosses a simulated radio, and three decoders get the same values."""

import numpy as np
from gnuradio import blocks, gr
from gnuradio import dftcodes as dft

code = dft.Code(17, 9)
tone = np.sin(2 * np.pi * 440 / 48000 * np.arange(90000))

graph = gr.top_block()
demodulator = dft.demodulator_cf(word_length=code.n)
impulses = dft.impulsive_channel_ff(noise_variance=0, impulse_variance=4, impulse_rate=0.01)
graph.connect(
    blocks.vector_source_f(tone),
    dft.encoder_ff(code),
    dft.quantizer_ff(bits=8, step=1 / 64),
    dft.modulator_fc(),
    # The radio: a carrier error, an Es/N0 of 30 dB, and bursts for 2% of the time.
    blocks.rotator_cc(0.04),
    dft.impulsive_channel_cc(2.5e-4, impulse_variance=2.5, impulse_rate=0.02, burst_length=16),
    demodulator,
    impulses,
)
decoders = {
    "no correction": dft.decoder_ff(code, "linear"),
    "music": dft.decoder_ff(code, "music"),
    "bayes": dft.decoder_ff(code, "bayes", noise_scale=True),
}
graph.connect((demodulator, 1), (decoders["bayes"], 1))
sinks = {name: blocks.vector_sink_f() for name in decoders}
for name, decoder in decoders.items():
    graph.connect(impulses, decoder, sinks[name])
graph.run()

for name, sink in sinks.items():
    error = np.array(sink.data()) - tone
    print(f"{name}: {10 * np.log10(np.mean(tone**2) / np.mean(error**2)):.1f} dB")
