"""Each tagged packet reaches a tagged-stream block whole, even if nothing follows it."""

import numpy as np
import pmt
import pytest
from gnuradio import blocks, gr, pdu
from gnuradio import dftcodes as dft
from helpers import run_to_end, single, snr_db, stream, tag, white
from life_recipes import RECIPES, TANDEM
from live import Feed, running, wait_until
from numpy.testing import assert_allclose


@pytest.mark.parametrize(
    ("name", "word"), [("coded-real", 16), ("tandem-real", 7), ("wyner_ziv", 10)]
)
def test_a_packet_comes_out_before_the_next_goes_in(name, word):
    graph, feed, store = gr.top_block(), Feed(), blocks.message_debug()
    packer = pdu.tagged_stream_to_pdu(gr.types.float_t, "packet_len")
    graph.connect(RECIPES[name].wire(graph, feed)[-1], packer)
    graph.msg_connect(packer, "pdus", store, "store")
    with running(graph):
        for number, length in enumerate([700, 1, 1003, 70]):
            x = single(white(length, seed=number))
            feed.give(x, [tag(0, "packet_len", length)])
            wait_until(lambda number=number: store.num_messages() > number)
            out = np.array(pmt.f32vector_elements(pmt.cdr(store.get_message(number))))
            assert len(out) == -(-length // word) * word
            assert abs(out[:length] - x).max() < 0.1


def through_tandem(code, x, tags, chunk=None):
    [(columns, tags)] = stream(dft.tandem_encoder_fc(code), [x], [np.complex64], tags, chunk)
    tags = [tag(*each) for each in tags]
    return stream(dft.tandem_decoder_cf(code), [columns], [np.float32, np.uint8], tags, chunk)


@pytest.mark.parametrize("chunk", [None, 11])
@pytest.mark.parametrize("code", [TANDEM, dft.TandemCode(8, 6, 4)], ids=repr)
def test_tandem_packets_keep_their_samples_and_tags(code, chunk):
    x, k = single(white(50 * code.k + 3)), code.k
    tags = [tag(0, "packet_len", 20 * k + 3), tag(20 * k + 3, "packet_len", 30 * k)]
    tags += [tag(5 * k, "mark"), tag(len(x) - 1, "mark")]
    (out, tags), (flags, flag_tags) = through_tandem(code, x, tags, chunk)
    assert_allclose(out, np.insert(x, 20 * k + 3, np.zeros(k - 3)), atol=1e-3)
    in_words = [(0, "packet_len", 21), (5, "mark", 0), (21, "packet_len", 30), (50, "mark", 0)]
    assert tags == [(at * k, key, length * k or True) for at, key, length in in_words]
    assert flag_tags == [(at, key, length or True) for at, key, length in in_words]
    assert flags.tolist() == [1] * 51


def test_a_tandem_packet_is_coded_on_its_own_and_repaired():
    x = single(white(707))
    tags = [tag(0, "packet_len", 7), tag(7, "packet_len", 700)]
    [(columns, tags)] = stream(dft.tandem_encoder_fc(TANDEM), [x], [np.complex64], tags)
    start, _, length = tags[1]
    packet = columns[start:]
    assert_allclose(packet, TANDEM.encode(x[7:]).ravel(), atol=1e-5)
    packet[750:765] = np.nan
    decoder = dft.tandem_decoder_cf(TANDEM)
    [(out, _)] = stream(decoder, [packet], [np.float32], [tag(0, "packet_len", length)])
    assert snr_db(x[7:], out) > 50


def test_samples_beside_tandem_packets_are_not_lost():
    x = single(white(210))
    (out, [(start, _, length)]), _ = through_tandem(TANDEM, x, [tag(70, "packet_len", 70)])
    for part, at in zip(
        x.reshape(3, 70), [TANDEM.delay, start, start + length + TANDEM.delay], strict=True
    ):
        assert_allclose(out[at : at + 70], part, atol=1e-3)


def test_a_tandem_packet_that_is_all_tail_gives_nothing():
    columns, decoder = np.ones(45, np.complex64), dft.tandem_decoder_cf(TANDEM)
    [(out, tags)] = stream(decoder, [columns], [np.float32], [tag(0, "packet_len", 45)])
    assert (len(out), tags) == (0, [])


def coders(family, **options):
    if family == "tandem":
        return dft.tandem_encoder_fc(TANDEM, **options), dft.tandem_decoder_cf(TANDEM, **options)
    code = dft.Code(64, 32)
    return dft.encoder_ff(code, **options), dft.decoder_ff(code, **options)


@pytest.mark.parametrize("chunk", [None, 11])
@pytest.mark.parametrize("family", ["dft", "tandem"])
def test_a_payload_tag_gives_each_packet_its_own_length_back(family, chunk):
    lengths = [100, 1, 224, 20_001, 33]
    starts = np.cumsum([0, *lengths]).tolist()
    sent = [(start, "packet_len", length) for start, length in zip(starts, lengths, strict=False)]
    x = single(white(starts[-1]))
    encoder, decoder = coders(family, payload_tag="payload_len")
    dtype = np.complex64 if family == "tandem" else np.float32
    [(words, tags)] = stream(encoder, [x], [dtype], [tag(*each) for each in sent], chunk)
    [(out, tags)] = stream(decoder, [words], [np.float32], [tag(*each) for each in tags], chunk)
    assert_allclose(out, x, atol=2e-3)
    assert tags == sent


def test_nested_codes_keep_their_lengths_under_two_keys():
    outer, inner = dft.Code(10, 7), dft.Code(64, 32)
    x, graph, sink = single(white(300)), gr.top_block(), blocks.vector_sink_f()
    graph.connect(
        blocks.vector_source_f(x),
        blocks.stream_to_tagged_stream(4, 1, 100, "packet_len"),
        dft.encoder_ff(outer, payload_tag="outer"),
        dft.encoder_ff(inner, payload_tag="inner"),
        dft.decoder_ff(inner, payload_tag="inner"),
        dft.decoder_ff(outer, payload_tag="outer"),
        sink,
    )
    run_to_end(graph)
    assert_allclose(sink.data(), x, atol=1e-3)


@pytest.mark.parametrize("payload", [129, 96, 0, "text"])
def test_a_payload_tag_that_does_not_fit_cuts_nothing(payload):
    tags = [tag(0, "packet_len", 256), tag(0, "payload_len", payload)]
    decoder = coders("dft", payload_tag="payload_len")[1]
    [(out, tags)] = stream(decoder, [np.zeros(256, np.float32)], [np.float32], tags)
    assert len(out) == 128 and tags == [(0, "packet_len", 128)]
