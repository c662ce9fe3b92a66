"""For each block, a chain that holds it, and how to tell that the chain's output is right."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np
import pytest
from gnuradio import blocks
from gnuradio import dftcodes as dft
from helpers import snr_db
from numpy.testing import assert_allclose, assert_array_equal

TANDEM = dft.TandemCode()


@dataclass
class Recipe:
    wire: Callable
    """(graph, source) -> the blocks that it made and connected, the output last."""
    check: Callable
    """(input, output), for a stream or for what came after an unlock."""
    field: str = "real"


def chain(graph, source, *made):
    graph.connect(source, *made)
    return made


def typed(name, field, real="ff"):
    return getattr(dft, f"{name}_{real if field == 'real' else 'cc'}")


def coded(field):
    def wire(graph, source):
        code = dft.Code(32, 16, field, parity="spread")
        channel = typed("impulsive_channel", field)(1e-6, 1, 0.02, seed=1)
        decoder = typed("decoder", field)(code)
        return chain(graph, source, typed("encoder", field)(code), channel, decoder)

    return Recipe(wire, partial(check_close, db=50), field)


def check_close(x, out, db, delay=0):
    assert snr_db(x, out[delay : delay + len(x)]) > db


def one_error_a_word(field):
    def wire(graph, source):
        make = typed("impulsive_channel", field)
        return chain(graph, source, make(0, 1, shape="fixed", errors_per_word=1, word_length=16))

    def check(x, out):
        assert_allclose(abs(out - x).reshape(-1, 16).sum(axis=1), 1, atol=1e-5)

    return Recipe(wire, check, field)


def one_path():
    def wire(graph, source):
        return chain(graph, source, dft.multipath_channel_cc("none", 8e3))

    return Recipe(wire, assert_array_equal, "complex")


def lossy(field):
    def wire(graph, source):
        return chain(graph, source, typed("packet_loss", field)(0.2, 4, rows=5, mean_burst=2))

    def check(x, out):
        lost = np.isnan(out)
        assert_array_equal(out[~lost], x[~lost])
        packets = lost.reshape(-1, 4, 5)
        assert_array_equal(packets.any(axis=1), packets.all(axis=1))
        assert 0.15 < lost.mean() < 0.25

    return Recipe(wire, check, field)


def quantized(field):
    return Recipe(
        lambda graph, source: chain(graph, source, typed("quantizer", field)(4, 0.25)),
        lambda x, out: assert_array_equal(out, dft.Quantizer(4, 0.25)(x)),
        field,
    )


def tandem(field):
    def wire(graph, source):
        encoder = typed("tandem_encoder", field, "fc")(TANDEM)
        loss = dft.packet_loss_cc(0.02, seed=2)
        return chain(graph, source, encoder, loss, typed("tandem_decoder", field, "cf")(TANDEM))

    return Recipe(wire, partial(check_close, db=50, delay=TANDEM.delay), field)


def repaired(field):
    def wire(graph, source):
        channel = typed("impulsive_channel", field)(0, 1e4, 0.001, shape="fixed", seed=1)
        return chain(graph, source, channel, typed("impulse_repair", field)())

    def check(x, out):
        assert len(out) == len(x)
        check_close(x, out, db=10)  # from -10 dB

    return Recipe(wire, check, field)


def gauss_markov():
    def wire(graph, source):
        process, add = dft.gauss_markov_source_f(0.9), blocks.add_ff()
        graph.connect(process, (add, 1))
        return process, *chain(graph, source, add)

    def check(x, out):
        process = out - x
        assert np.var(process[1:] - 0.9 * process[:-1]) == pytest.approx(0.19, rel=0.1)

    return Recipe(wire, check)


def side_coder(**options):
    return dft.SyndromeCoder(dft.Code(10, 5), dft.Quantizer(10, 0.01), **options)


def wyner_ziv(max_extra):
    def wire(graph, source):
        coder = side_coder(max_extra=max_extra)
        encoder = dft.side_encoder_ff(coder, history=4000 * bool(max_extra), linger=0.5)
        decoder = dft.side_decoder_ff(coder, wait=20)
        channel = dft.impulsive_channel_ff(0, 1, 0.2 if max_extra else 0.04)
        graph.connect(source, encoder, (decoder, 1))
        graph.msg_connect(decoder, "requests", encoder, "requests")
        graph.msg_connect(encoder, "answers", decoder, "answers")
        return encoder, *chain(graph, source, channel, decoder)

    def check(x, out):
        # At the higher rate, 8% of the words are wrong unless their requests are answered.
        assert np.mean(abs(out - x).reshape(-1, 10).max(axis=1) < 0.1) > 0.97

    return Recipe(wire, check)


def check_end(x, out):
    # After an unlock, the frames that were lost come first.
    half = len(x) // 2
    assert snr_db(x[-half:], out[-half:]) > 30


def link(*stream, code=None, **options):
    def wire(graph, source):
        transmitter = dft.transmitter(*stream, code=code, **options)
        return chain(graph, source, transmitter, dft.receiver(code=code))

    return Recipe(wire, check_end)


def bare_modem(field):
    def wire(graph, source):
        modulator, demodulator = typed("modulator", field, "fc"), typed("demodulator", field, "cf")
        return chain(graph, source, modulator(), demodulator())

    return Recipe(wire, check_end, field)


def coded_modem():
    def wire(graph, source):
        code = dft.Code(17, 8)
        modem = dft.modulator_fc(word_length=17), dft.demodulator_cf(17)
        return chain(graph, source, dft.encoder_ff(code), *modem, dft.decoder_ff(code, "music"))

    return Recipe(wire, check_end)


RECIPES = {
    f"{make.__name__}-{field}": make(field)
    for make in (coded, one_error_a_word, lossy, quantized, tandem, repaired, bare_modem)
    for field in ("real", "complex")
} | {
    "gauss_markov": gauss_markov(),
    "multipath_channel": one_path(),
    "wyner_ziv": wyner_ziv(0),
    "wyner_ziv-adaptive": wyner_ziv(2),
    "coded_modem": coded_modem(),
    "link": link(),
    "link-own-code": link(code=dft.Code(17, 9)),
    "link-adaptive": link(22050, mode="adaptive"),
}
