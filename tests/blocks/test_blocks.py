"""How every block behaves in a flowgraph."""

import subprocess

import numpy as np
import pytest
from gnuradio import blocks, gr
from gnuradio import dftcodes as dft
from helpers import ROOT, single, snr_db, stream, tag, white
from numpy.testing import assert_allclose, assert_array_equal

CHUNKS = [None, 1, 7]


def make(name, field, *arguments, **options):
    return getattr(dft, f"{name}_{'ff' if field == 'real' else 'cc'}")(*arguments, **options)


def decoder_outputs(samples):
    return [samples.dtype, samples.dtype, np.int32, np.uint8, np.float32]


@pytest.mark.parametrize("chunk", CHUNKS)
def test_the_encoder_matches_numpy_and_pads_its_tail(chunk, field):
    code, message = dft.Code(17, 9, field), single(white(9 * 300 + 4, field))
    block = make("encoder", field, code, extra=2)
    (words, _), (extra, _) = stream(block, [message], [message.dtype, np.complex64], chunk=chunk)
    expected = code.encode(np.pad(message, (0, 5)).reshape(-1, 9))
    assert_array_equal(words, expected.ravel())
    assert_allclose(extra, code.syndrome(expected, 2)[:, 8:].ravel(), atol=1e-6)


@pytest.mark.parametrize("chunk", CHUNKS)
def test_the_quantizer_matches_numpy(chunk, field):
    x, quantizer = single(np.r_[white(1000, field), np.nan]), dft.Quantizer(3, 0.25)
    block, vlens = make("quantizer", field, 3, 0.25), [1, x.itemsize // 4]
    (values, _), (indices, _) = stream(block, [x], [x.dtype, np.int32], chunk=chunk, vlens=vlens)
    assert_array_equal(values, quantizer(x))
    assert block.overloads() == quantizer.overloads > 0
    assert_array_equal(indices, quantizer.indices(x).ravel())


@pytest.mark.parametrize("chunk", CHUNKS)
def test_the_channel_matches_numpy(chunk, field):
    x, settings = single(white(3000, field)), (0.1, 9, 0.1, 3, 5)
    block = make("impulsive_channel", field, *settings, erasure_rate=0.02)
    (received, _), (marks, _) = stream(block, [x], [x.dtype, np.uint8], chunk=chunk)
    expected = dft.ImpulsiveChannel(*settings, erasure_rate=0.02).transmit(x)
    assert_allclose(received, expected.received, atol=1e-6)
    assert_array_equal(marks, expected.impulses + 2 * expected.erased)


@pytest.mark.parametrize("chunk", CHUNKS)
@pytest.mark.parametrize("method", ["linear", "music", "bayes"])
def test_the_decoder_matches_numpy_and_erases_its_missing_tail(method, chunk, field):
    code = dft.Code(17, 9, field)
    channel = dft.ImpulsiveChannel(1e-3, 10, 0.04, erasure_rate=0.01)
    received = single(channel(code.encode(white((200, 9), field))))
    received[-1, -3:] = np.nan
    block = make("decoder", field, code, method)
    outputs = stream(block, [received.ravel()[:-3]], decoder_outputs(received), chunk=chunk)
    expected = vars(dft.Decoder(code, method).decode(received)).values()
    for (data, _), array in zip(outputs, expected, strict=True):
        assert_array_equal(data, array.ravel())


@pytest.mark.parametrize("length", [0, 1, 5, 6])
def test_a_short_stream_ends_and_comes_back(length):
    code, x = dft.Code(10, 5), single(white(length))
    [(words, _)] = stream(dft.encoder_ff(code), [x], [np.float32])
    [(message, _)] = stream(dft.decoder_ff(code), [words], [np.float32])
    assert_allclose(message, np.pad(x, (0, -length % 5)), atol=1e-5)


@pytest.mark.parametrize("chunk", CHUNKS)
def test_tags_land_on_their_word(chunk):
    code, x = dft.Code(10, 4), np.zeros(40, np.float32)
    tags = [tag(0, "a", 1), tag(7, "b", 2), tag(39, "c", 3)]
    [(_, encoded)] = stream(dft.encoder_ff(code), [x], [np.float32], tags, chunk)
    assert encoded == [(0, "a", 1), (10, "b", 2), (90, "c", 3)]
    outputs = stream(dft.decoder_ff(code), [x], decoder_outputs(x), tags, chunk)
    for (_, decoded), size in zip(outputs, [4, 10, 1, 1, 10], strict=True):
        assert decoded == [(0, "a", 1), (0, "b", 2), (3 * size, "c", 3)]
    for block in (dft.quantizer_ff(4, 1), dft.impulsive_channel_ff(1, 1, 0.1)):
        [(_, kept)] = stream(block, [x], [np.float32], tags, chunk)
        assert [offset for offset, *_ in kept] == [0, 7, 39]


@pytest.mark.parametrize("chunk", CHUNKS)
def test_packets_are_padded_and_their_lengths_rescaled(chunk):
    code, x = dft.Code(10, 4), single(white(19))
    tags = [tag(0, "packet_len", 9), tag(9, "packet_len", 2), tag(11, "packet_len", 8)]
    [(words, lengths)] = stream(dft.encoder_ff(code), [x], [np.float32], tags, chunk)
    assert lengths == [(0, "packet_len", 30), (30, "packet_len", 10), (40, "packet_len", 20)]
    tags = [tag(*length) for length in lengths]
    [(message, lengths)] = stream(dft.decoder_ff(code), [words], [np.float32], tags, chunk)
    assert lengths == [(0, "packet_len", 12), (12, "packet_len", 4), (16, "packet_len", 8)]
    assert_allclose(message, np.r_[x[:9], 0, 0, 0, x[9:11], 0, 0, x[11:]], atol=1e-5)


@pytest.mark.parametrize("chunk", CHUNKS)
def test_a_start_tag_realigns_the_words_and_flags_the_broken_one(chunk):
    code, message = dft.Code(10, 5), white((6, 5))
    late = single(code.encode(message)).ravel()[2:]
    block, tags = (
        dft.decoder_ff(code, noise_variance=0),
        [tag(8, "word_start"), tag(28, "word_start")],
    )
    outputs = stream(block, [late], decoder_outputs(late), tags, chunk)
    assert_allclose(outputs[0][0][5:], message[1:].ravel(), atol=1e-5)
    assert outputs[0][1] == [(5, "word_start", True), (15, "word_start", True)]
    assert outputs[3][0].tolist() == [0, 1, 1, 1, 1, 1]

    x = single(white(7))
    [(words, _)] = stream(dft.encoder_ff(code), [x], [np.float32], [tag(2, "word_start")], chunk)
    assert_allclose(words, code.encode([[*x[:2], 0, 0, 0], x[2:]]).ravel(), atol=1e-6)


@pytest.mark.parametrize("chunk", CHUNKS)
def test_erasures_come_from_a_mask_tags_and_nan_together(chunk):
    code, message = dft.Code(10, 5), white((5, 5))
    received, mask = single(code.encode(message)).ravel(), np.zeros(50, np.uint8)
    received[[3, 8, 9, 10, 11, 12, 14, 31]] = 99
    received[[5, 40]] = np.nan, np.inf
    mask[[3, 14]] = 1
    tags = [tag(8, "erasure", 5), tag(31, "erasure")]
    block = dft.decoder_ff(code, "linear", 0)
    [(decoded, passed_on)] = stream(block, [received, mask], [np.float32], tags, chunk)
    assert_allclose(decoded, message.ravel(), atol=1e-4)
    assert passed_on == []


def test_extra_samples_travel_on_a_second_stream():
    code, message = dft.Code(13, 9), single(white(9 * 2000))
    graph, sink = gr.top_block(), blocks.vector_sink_f()
    encoder, decoder = (
        dft.encoder_ff(code, extra=4),
        dft.decoder_ff(code, "extended", 1e-9, extra=4),
    )
    channel = dft.impulsive_channel_ff(1e-9, 4, shape="fixed", errors_per_word=4, word_length=13)
    graph.connect(blocks.vector_source_f(message), encoder, channel, decoder, sink)
    graph.connect((encoder, 1), (decoder, 1))
    graph.run()
    assert snr_db(message, np.array(sink.data())) > 70


@pytest.mark.parametrize(("k", "field"), [(1, "real"), (512, "complex"), (1023, "real")])
def test_the_largest_code_runs_with_default_buffers(k, field):
    code, x = dft.Code(1024, k, field), single(white(20 * k, field))
    [(words, _)] = stream(make("encoder", field, code), [x], [x.dtype])
    words[700] += 5 * (k < 1023)
    outputs = stream(make("decoder", field, code), [words], decoder_outputs(x))
    assert_allclose(outputs[0][0], x, atol=1e-4)


def test_setters_are_safe_while_running():
    code, message = dft.Code(16, 8), single(white(8 * 20_000))
    quantizer, channel = dft.quantizer_ff(12, 0.01), dft.impulsive_channel_ff(1e-4, 10, 0.01)
    graph, decoder, sink = gr.top_block(), dft.decoder_ff(code), blocks.vector_sink_f()
    source = blocks.vector_source_f(message)
    graph.connect(source, dft.encoder_ff(code), quantizer, channel, decoder, sink)
    graph.start(256)
    turns = 0
    while sink.nitems_read(0) < len(message) // 2:
        turns += 1
        odd = turns % 2
        quantizer.set_bits(12 + odd)
        quantizer.set_step(0.01 / (1 + odd))
        channel.set_noise_variance(1e-4 * (1 + odd))
        channel.set_impulse_rate(0.01 / (1 + odd))
        decoder.set_noise_variance(2e-4 if odd else None)
        decoder.set_impulse_rate(None if odd else 0.01)
    graph.wait()
    assert turns > 0
    assert snr_db(message, np.array(sink.data())) > 35
    decoder.set_impulse_variance(7)
    assert decoder.statistics().impulse_variance == 7


def test_work_does_not_allocate():
    program = ROOT / "build/tests/native/count_allocations"
    *rows, everything = map(str.split, subprocess.check_output(program, text=True).splitlines())
    assert int(everything[2]) > 0, "allocations are not being counted"
    assert len(rows) == 2 * (12 + len(dft.decoder_methods()))
    # GNU Radio allocates three times for a tag, and a frame has one or two on each output.
    tags = {"receiver": 8 * 4, "own-receiver": 9 * 5, "demodulator": 5 * 2}
    allowed = {name: 3 * count + 1 for name, count in tags.items()}
    assert [row for row in rows if int(row[2]) > allowed.get(row[0], 0) or not int(row[1])] == []


@pytest.mark.parametrize(
    ("build", "cause"),
    [
        (lambda: dft.encoder_cc(dft.Code(10, 5)), "use the _ff block"),
        (lambda: dft.decoder_ff(dft.Code(10, 5, "complex")), "use the _cc block"),
        (lambda: dft.encoder_ff(None), "needs a code"),
        (lambda: dft.encoder_ff(dft.Code(10, 5), extra=6), "between 0 and k"),
        (lambda: dft.decoder_ff(dft.Code(10, 5), extra=-1), "extra"),
        (lambda: dft.decoder_ff(dft.Code(10, 5), "magic"), "method must be one of"),
        (lambda: dft.quantizer_cc(0, 1), "bits"),
        (lambda: dft.impulsive_channel_ff(1, 1, 2), "impulse_rate"),
    ],
)
def test_parameters_are_checked_at_construction(build, cause):
    with pytest.raises(ValueError, match=cause):
        build()
