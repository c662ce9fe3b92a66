"""A user's code in place of the link's."""

import numpy as np
import pytest
from channels import air
from gnuradio import dftcodes as dft
from helpers import single, snr_db, white
from link_helpers import FRAME, impair, receive, speech, transmit

BCH, SPREAD = dft.Code(17, 9), dft.Code(64, 32, parity="spread")
CODES = [BCH, SPREAD, dft.Code(16, 8, "complex"), dft.Code(1024, 1000, "complex", "spread")]


@pytest.mark.parametrize("length", [0, 1, 1017, 1024, 1085, 4001])
@pytest.mark.parametrize("code", CODES, ids=repr)
def test_the_length_is_kept(code, length):
    sent = single(white(length))
    heard = dft.receive(dft.transmit(sent, code=code), code=code, method="linear")
    np.testing.assert_allclose(heard.samples, sent, atol=0.1)


@pytest.mark.parametrize(
    ("code", "method", "least"),
    [(BCH, "music", 25), (BCH, "pgz-ls", 25), (BCH, "bayes", 30.5), (SPREAD, "bayes", 31)],
    ids=str,
)
def test_a_method_repairs_the_simulated_radios_bursts(code, method, least):
    sent = single(white(60_000))
    iq = impair(transmit(sent, code=code))
    assert snr_db(sent, receive(iq, code=code, method="linear")[0]) < 12
    assert snr_db(sent, receive(iq, code=code, method=method)[0]) > least


@pytest.mark.parametrize(("method", "least"), [("music", 23), ("bayes", 29)])
def test_the_noise_may_follow_the_level_of_speech(method, least):
    heard = dft.receive(impair(dft.transmit(speech(), code=BCH)), code=BCH, method=method)
    assert snr_db(speech(), heard.samples) > least


@pytest.mark.parametrize("source", [white(64_000), speech()[:64_000]], ids=["white", "speech"])
def test_the_variances_serve_a_decoder_as_they_are(source):
    heard = dft.demodulate(impair(dft.modulate(SPREAD.encode(source.reshape(-1, 32)).ravel())))
    decoder = dft.Decoder(SPREAD)
    decoded = decoder.decode(
        heard.values.reshape(-1, 64), noise_scale=heard.variances.reshape(-1, 64)
    )
    assert snr_db(source, decoded.message.ravel()) > 29
    assert decoded.reliable.mean() > 0.97 and not decoder.problem()


@pytest.mark.parametrize("missed", [1, 2, 3])
def test_a_late_receiver_keeps_words_and_channels_in_step(missed):
    sent = white((4000, 2)) * [1, 0.2]
    heard = dft.receive(dft.transmit(sent, code=BCH)[missed * FRAME :], code=BCH)
    assert heard.joined_late and len(heard.samples) > 4000 - 550 * missed - 10
    assert snr_db(sent[-len(heard.samples) :], heard.samples) > 40


def test_a_lost_frame_keeps_the_time():
    sent = white(8000)
    iq = dft.transmit(sent, code=SPREAD)
    iq[2 * FRAME + 32 : 3 * FRAME + 32] = 0
    heard = dft.receive(air(iq), code=SPREAD)
    assert heard.lost_frames == 1 and not heard.samples[2048:3072].any()
    sent[2048:3072] = 0
    assert snr_db(sent, heard.samples) > 31


def test_a_receiver_with_a_code_reads_a_modulator_and_the_reverse():
    message = white((300, 9))
    words = BCH.encode(message).ravel()
    assert snr_db(message.ravel(), dft.receive(dft.modulate(words), code=BCH).samples) > 40
    assert snr_db(words, dft.demodulate(dft.transmit(message.ravel(), code=BCH)).values) > 40


@pytest.mark.parametrize(
    ("sender", "listener", "cause"),
    [
        (BCH, SPREAD, "another code"),
        (BCH, dft.Code(17, 9, "complex"), "real words, for a complex code"),
        (BCH, None, "the sender's own code"),
        (None, BCH, "the link's own code"),
    ],
    ids=str,
)
def test_the_wrong_code_is_named(sender, listener, cause):
    with pytest.raises(ValueError, match=cause):
        dft.receive(dft.transmit(white(3000), code=sender), code=listener)


@pytest.mark.parametrize(
    ("build", "cause"),
    [
        (lambda: dft.receiver(method="music"), "needs a code"),
        (lambda: dft.receiver(code=BCH, method="genie"), "true errors"),
        (lambda: dft.receiver(code=SPREAD, method="music"), "evenly spaced"),
        (lambda: dft.transmitter(code=BCH, mode="adaptive"), "analog"),
        (lambda: dft.transmitter(code=BCH).set_mode("quantized"), "analog"),
        (lambda: dft.transmitter(2**25, code=BCH), "sample rate"),
    ],
)
def test_bad_settings_are_refused_with_their_cause(build, cause):
    with pytest.raises(ValueError, match=cause):
        build()
