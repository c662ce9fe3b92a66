"""The bare modem on simulated air: every method on one signal, and how true its variances are."""

import air
import numpy as np
from accuracy import row, snr_db
from gnuradio import blocks, gr
from gnuradio import dftcodes as dft
from gnuradio.dftcodes.radio.simulated import Impairments, SimulatedRadio
from link_schemes import RATE

CODES = {"(17,9)": dft.Code(17, 9), "spread (64,32)": dft.Code(64, 32, parity="spread")}
MESSAGE_SAMPLES = 9 * 32 * 800  # 5 seconds
# Over the noise's deviation. The genie is told where the errors are that large.
GENIE_SIZE = 3


def aired(iq: np.ndarray, impairments: Impairments, seed: int = 0) -> np.ndarray:
    graph, sink = gr.top_block(), blocks.vector_sink_c()
    graph.connect(blocks.vector_source_c(iq), SimulatedRadio(impairments, RATE, seed), sink)
    graph.run()
    return np.array(sink.data(), np.complex64)


def by_method(code: dft.Code, message: np.ndarray) -> dict[str, float]:
    words = code.encode(message.reshape(-1, code.k))
    iq = aired(dft.modulate(words.ravel()), Impairments())
    values, results = dft.demodulate(iq).values.reshape(words.shape), {}
    for method in dft.decoder_methods():
        try:
            results[method] = dft.receive(iq, code=code, method=method).samples
        except ValueError:  # it needs another kind of code, or the true errors
            continue
    results["bayes, without the variances"] = dft.Decoder(code).decode(values).message
    noise = 10 ** (-Impairments().snr / 10)
    is_hit = abs(values - words) > GENIE_SIZE * np.sqrt(noise)
    results["genie"] = dft.Decoder(code, "genie", noise).decode(values, is_hit).message
    return {name: snr_db(message, each.ravel()) for name, each in results.items()}


def methods() -> None:
    message = np.random.default_rng(0).standard_normal(MESSAGE_SAMPLES)
    columns = [by_method(code, message) for code in CODES.values()]
    row("method", *CODES)
    for name in columns[0]:
        row(name, *(column.get(name, "") for column in columns))


def variances() -> None:
    sent = np.random.default_rng(0).standard_normal(2 * MESSAGE_SAMPLES)
    iq = dft.modulate(sent)
    row("channel", "SNR", "lost", "mean error over mean variance", "mean of their ratio")
    for name, impairments in air.CHANNELS.items():
        heard = dft.demodulate(aired(iq, impairments))
        kept = np.isfinite(heard.values)
        errors, stated = (heard.values - sent)[kept] ** 2, heard.variances[kept]
        ratios = 10 * np.log10([errors.mean() / stated.mean(), np.mean(errors / stated)])
        row(name, snr_db(sent[kept], heard.values[kept]), f"{1 - kept.mean():.2%}", *ratios)


if __name__ == "__main__":
    gr.logging().set_default_level(gr.log_levels.err)
    methods()
    variances()
