"""Wyner-Ziv coding in flowgraphs."""

import time

import numpy as np
import pmt
import pytest
from gnuradio import blocks, gr
from gnuradio import dftcodes as dft
from helpers import run_to_end, single, stream, tag
from numpy.testing import assert_allclose, assert_array_equal

X = single(dft.gauss_markov(30_000, 0.9))
SIDE = dft.ImpulsiveChannel(0, 1, 0.04, seed=1)(X)
OUTPUTS = [np.float32, np.float32, np.int32, np.uint8]


def coder(scheme="syndrome", **options):
    make, step = (dft.SyndromeCoder, 0.033) if scheme == "syndrome" else (dft.ParityCoder, 0.125)
    return make(dft.Code(10, 5, systematic=True), dft.Quantizer(6, step), **options)


def sent_values(samples=X):
    return single(coder().encode(samples.reshape(-1, 10)))


def test_the_source_block_gives_the_numpy_process():
    graph, sink = gr.top_block(), blocks.vector_sink_f()
    graph.connect(dft.gauss_markov_source_f(0.9), blocks.head(4, len(X)), sink)
    run_to_end(graph)
    assert_allclose(sink.data(), X, atol=1e-5)


@pytest.mark.parametrize("chunk", [None, 7])
@pytest.mark.parametrize("packed", [False, True])
@pytest.mark.parametrize(("scheme", "length"), [("syndrome", 10), ("parity", 5)])
def test_the_blocks_match_numpy_and_pad_their_tail(scheme, length, packed, chunk):
    x, side = (np.r_[each[:2997], 0, 0, 0].reshape(-1, length) for each in (X, SIDE))
    encoder = dft.side_encoder_ff(coder(scheme), packed=packed)
    [(sent, _)] = stream(encoder, [X[:2997]], [np.uint8 if packed else np.float32], chunk=chunk)
    assert_allclose(sent, coder(scheme).encode(x, packed).ravel(), rtol=1e-6)
    decoder = dft.side_decoder_ff(coder(scheme), packed=packed)
    outputs = stream(decoder, [SIDE[:2997], sent], OUTPUTS, [tag(27, "mark")], chunk)
    expected = coder(scheme).decode(sent.reshape(len(x), -1), side)
    for (data, _), array in zip(outputs, vars(expected).values(), strict=False):
        assert_allclose(data, array.ravel(), atol=1e-5)
    assert outputs[0][1] == [(27 // length * length, "mark", True)]
    assert encoder.bits_sent() == expected.bits.sum()
    assert decoder.problem() == ""


@pytest.mark.parametrize("chunk", [None, 3])
@pytest.mark.parametrize(
    "pieces",
    [[(23, 600)], [(0, 95), (131, 600)], [(0, 200), (150, 600)], [(0, 44), (44, 600)]],
    ids=str,
)
def test_index_tags_realign_side_information_that_is_late_lost_or_repeated(pieces, chunk):
    side = np.concatenate([X[first:last] for first, last in pieces])
    starts = np.cumsum([0] + [last - first for first, last in pieces])
    tags = [
        tag(int(at), "source_index", first) for at, (first, _) in zip(starts, pieces, strict=False)
    ]
    decoder = dft.side_decoder_ff(coder(noise_variance=0))
    outputs = stream(decoder, [side, sent_values(X[:600])], OUTPUTS, tags, chunk)
    whole = np.isin(np.arange(600), np.concatenate([np.arange(*piece) for piece in pieces]))
    whole = whole.reshape(-1, 10).all(axis=1)
    assert_array_equal(outputs[3][0], whole)
    assert_allclose(outputs[0][0].reshape(-1, 10)[whole], X[:600].reshape(-1, 10)[whole], atol=0.03)


@pytest.mark.parametrize(
    ("side", "sent", "problem"),
    [
        (SIDE[:2000], X[:3000], "side information ended before"),
        (SIDE[:3000], X[:2000], "sent values ended before"),
        (SIDE[3:3003], X[:3000], "does not match"),
    ],
)
def test_inputs_that_do_not_belong_together_are_reported(side, sent, problem):
    decoder = dft.side_decoder_ff(coder())
    stream(decoder, [side, sent_values(sent)], OUTPUTS)
    assert problem in decoder.problem()


class Relay(gr.sync_block):
    """Passes on whatever `meddle` makes of each message."""

    def __init__(self, meddle):
        super().__init__("relay", None, None)
        self.meddle = meddle
        self.message_port_register_in(pmt.intern("in"))
        self.message_port_register_out(pmt.intern("out"))
        self.set_msg_handler(pmt.intern("in"), self.relay)

    def relay(self, message):
        for each in self.meddle(message):
            self.message_port_pub(pmt.intern("out"), each)


def adapt(meddle, wait, history=4000, on="answers"):
    shared, graph = coder(max_extra=2), gr.top_block()
    encoder = dft.side_encoder_ff(shared, history=history, linger=1)
    decoder, relay = dft.side_decoder_ff(shared, wait=wait), Relay(meddle)
    message, flags = blocks.vector_sink_f(), blocks.vector_sink_b()
    graph.connect(blocks.vector_source_f(X), encoder, (decoder, 1))
    graph.connect(blocks.vector_source_f(SIDE), decoder, message)
    for port, sink in enumerate([blocks.null_sink(4), blocks.null_sink(4), flags], 1):
        graph.connect((decoder, port), sink)
    for name, first, last in (("requests", decoder, encoder), ("answers", encoder, decoder)):
        if name == on:
            graph.msg_connect(first, name, relay, "in")
            graph.msg_connect(relay, "out", last, name)
        else:
            graph.msg_connect(first, name, last, name)
    run_to_end(graph)
    return np.reshape(message.data(), (-1, 10)), np.array(flags.data(), bool), encoder.bits_sent()


def unadapted():
    words = X.reshape(-1, 10), SIDE.reshape(-1, 10)
    fixed = coder().decode(coder().encode(words[0]), words[1])
    return fixed, coder(max_extra=2).exchange(*words)


JUNK = [pmt.PMT_NIL, pmt.init_u8vector(2, [1, 2]), pmt.init_u8vector(9, [255] * 9)]


@pytest.mark.parametrize("on", ["requests", "answers"])
@pytest.mark.parametrize(
    "meddle", [lambda m: [m], lambda m: [*JUNK, m, m, m]], ids=["once", "repeated"]
)
def test_doubtful_words_are_refined_over_the_message_ports(meddle, on):
    message, _, bits = adapt(meddle, wait=20, on=on)
    fixed, adaptive = unadapted()
    asked = adaptive.bits > 30
    assert_allclose(message[~asked], fixed.message[~asked], atol=1e-5)
    error, expected = (
        np.sum((each - X.reshape(-1, 10)) ** 2) for each in (message, adaptive.message)
    )
    assert error == pytest.approx(expected, rel=0.1)
    assert adaptive.bits.sum() < bits < 1.1 * fixed.bits.sum()


@pytest.mark.parametrize(
    "options",
    [
        {"meddle": lambda m: []},
        {"meddle": lambda m: [m], "history": 0},
        {"meddle": lambda m: time.sleep(0.002) or [m], "wait": 0},
    ],
    ids=["lost", "forgotten", "late"],
)
def test_without_answers_the_best_estimate_goes_out_in_order_and_flagged(options):
    message, reliable, _ = adapt(**{"wait": 0.05} | options)
    fixed, adaptive = unadapted()
    asked = adaptive.bits > 30
    assert_allclose(message[~asked], fixed.message[~asked], atol=1e-5)
    unanswered = np.isclose(message, fixed.message, atol=1e-5).all(axis=1) & asked
    assert unanswered.any()
    assert not reliable[unanswered].any()
    assert options.get("wait") == 0 or np.array_equal(unanswered, asked)
