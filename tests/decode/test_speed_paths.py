"""The fast paths give what the plain ones do. Speed itself is measured in bench/."""

from dataclasses import astuple

import numpy as np
import pytest
import reference
from gnuradio import dftcodes as dft
from helpers import snr_db, white
from numpy.testing import assert_allclose, assert_array_equal


def eventful(code, words=6000):
    """A stream with a step in the noise, erasures, a giant impulse and a jammed stretch."""
    sent = code.encode(white((words, code.k), code.field))
    received = dft.ImpulsiveChannel(1e-4, 10, 0.04, erasure_rate=0.001)(sent)
    received[words // 2 :] += 0.05 * white((words - words // 2, code.n), code.field, 1)
    received[1000:1300] += 3 * white((300, code.n), code.field, 2)
    received[2000, 3] = 1e20
    return received


@pytest.mark.parametrize("method", ["bayes", "music"])
def test_threads_and_splits_change_nothing(method, field):
    code = dft.Code(24, 12, field)
    received = eventful(code)
    whole = astuple(dft.Decoder(code, method).decode(received))
    for threads, cuts in [(2, []), (5, [7, 1003, 4100]), (1, range(1, len(received), 13))]:
        decoder = dft.Decoder(code, method, threads=threads)
        parts = [astuple(decoder.decode(part)) for part in np.split(received, cuts)]
        for ours, wanted in zip(zip(*parts, strict=True), whole, strict=True):
            assert_array_equal(np.concatenate(ours), wanted)


@pytest.mark.parametrize("method", ["music", "syndrome-repair", "generalized", "bayes"])
def test_a_word_is_located_alike_in_any_company(method, instruction_set):
    code = dft.Code(17, 9)
    syndromes = code.syndrome(dft.ImpulsiveChannel(0.1, 1, 0.2)(np.zeros((150, 17))))
    together = dft.Decoder(code, method, threads=2).locate(syndromes, 3)
    decoder = dft.Decoder(code, method)
    assert_array_equal(together, [decoder.locate(syndrome, 3) for syndrome in syndromes])


@pytest.mark.parametrize("threads", [0, -1, 65, 1.5])
def test_a_bad_thread_count_is_refused(threads):
    with pytest.raises(ValueError, match="threads"):
        dft.Decoder(dft.Code(17, 9), threads=threads)


LONG = [
    (512, 384, "real", "bch", 1),
    (525, 385, "real", "bch", 2),
    (480, 400, "real", [f for f in range(200, 281) if f != 240], 7),
    (509, 401, "real", "bch", 1),
    (256, 128, "complex", "spread", 1),
    (240, 131, "complex", np.arange(109) + 0.5, 7),
]


@pytest.mark.parametrize("arguments", LONG, ids=lambda arguments: str(arguments[:3]))
@pytest.mark.parametrize(("precision", "tolerance"), [("d", 1e-10), ("f", 1e-4)])
def test_long_codes_by_fft_are_their_matrices(arguments, precision, tolerance):
    code = dft.Code(*arguments)
    dtype = precision if code.field == "real" else precision.upper()
    message = white((3, code.k), code.field).astype(dtype)
    assert_allclose(code.encode(message), message @ code.generator.T, atol=tolerance)
    word = white((3, code.n), code.field, 1).astype(dtype)
    word[:, 5] = np.nan
    wanted = [reference.least_squares(code.generator, each, [5]) for each in word]
    linear = dft.Decoder(code, "linear", 0, erasure_method="least-squares")
    assert_allclose(linear.decode(word).message, wanted, atol=tolerance)


@pytest.mark.parametrize("precision", ["f", "d"])
@pytest.mark.parametrize("n", [12, 33, 200])
def test_clear_words_get_the_genies_answer(n, precision, field, instruction_set):
    code = dft.Code(n, n // 2, field, "spread")
    message = white((400, code.k), field)
    channel = dft.ImpulsiveChannel(
        1e-4, 4, shape="fixed", errors_per_word=1 + n // 40, word_length=n
    )
    received, hit = astuple(channel.transmit(code.encode(message)))[:2]
    received = received.astype(precision if field == "real" else precision.upper())
    ours = dft.Decoder(code, "bayes", 1e-4, 4, 0.01).decode(received)
    genie = dft.Decoder(code, "genie", 1e-4).decode(received, hit)
    assert snr_db(message, ours.message) > snr_db(message, genie.message) - 0.05
    assert np.mean((ours.errors != 0) == hit) > 0.999 and ours.reliable.mean() > 0.99
    assert_allclose(ours.predicted_error[hit], genie.predicted_error[hit], rtol=0.1, atol=5e-5)


def test_decoding_recovers_after_a_stretch_past_repair():
    code, message = dft.Code(32, 16), white((1500, 16))
    received = dft.ImpulsiveChannel(1e-3, 10, 0.08)(code.encode(message))
    undisturbed = dft.Decoder(code, "bayes", 1e-3, 10, 0.08).decode(received).message
    received[:1000] += 3 * white((1000, 32), seed=1)
    jammed = dft.Decoder(code, "bayes", 1e-3, 10, 0.08).decode(received)
    assert not jammed.reliable[:1000].any()
    changed = np.mean((jammed.message - undisturbed)[1050:] ** 2, axis=1) > 1e-3
    assert changed.mean() < 0.02


def test_a_crowded_channel_is_searched_again_after_a_stretch_past_repair():
    code, message = dft.Code(16, 8, "complex"), white((12_000, 8), "complex")
    channel = dft.ImpulsiveChannel(1e-6, 10, shape="fixed", errors_per_word=4, word_length=16)
    received = channel(code.encode(message))
    received[:500] += white((500, 16), "complex", 1)
    decoded = dft.Decoder(code, "bayes", 1e-6, 10, 0.25).decode(received).message
    assert snr_db(message[-1000:], decoded[-1000:]) > 40
