"""How each sample's noise scale reaches the decoder, from NumPy and through the block."""

import numpy as np
import pytest
from gnuradio import dftcodes as dft
from helpers import single, stream, white
from numpy.testing import assert_allclose, assert_array_equal

CODE = dft.Code(17, 9)
SENT = CODE.encode(white((60, 9)))
SCALE = single(np.random.default_rng(1).exponential(size=SENT.shape))
RECEIVED = single(SENT + 0.1 * np.sqrt(SCALE) * white(SENT.shape, seed=2))


@pytest.mark.parametrize(
    ("scale", "cause"), [(-1e-60, "negative"), (1j, "complex"), (np.ones(9), "broadcast")]
)
def test_a_bad_scale_is_refused(scale, cause):
    with pytest.raises(ValueError, match=cause):
        dft.Decoder(CODE).decode(RECEIVED, noise_scale=scale)


def test_the_locators_refuse_a_scale():
    with pytest.raises(ValueError, match="equally noisy"):
        dft.Decoder(CODE, "music").decode(RECEIVED, noise_scale=1)
    with pytest.raises(ValueError, match="equally noisy"):
        dft.decoder_ff(CODE, "music", noise_scale=True)


@pytest.mark.filterwarnings("error")
def test_a_scale_broadcasts_and_overflows_to_infinity():
    row = dft.Decoder(CODE).decode(RECEIVED, noise_scale=[1e300, *SCALE[0, 1:]])
    whole = np.tile([np.inf, *SCALE[0, 1:]], (len(SENT), 1))
    assert_array_equal(row.message, dft.Decoder(CODE).decode(RECEIVED, noise_scale=whole).message)


@pytest.mark.parametrize("mask", [False, True])
@pytest.mark.parametrize("extra", [0, 2])
def test_the_block_matches_numpy_and_erases_where_the_scale_is_negative(extra, mask):
    erased = white(SENT.shape, seed=3) > 2 if mask else None
    samples = single(CODE.syndrome(SENT, extra)[:, 8:]) if extra else None
    given = SCALE.copy()
    given[::5, 3] = -1
    inputs = [RECEIVED, samples, erased.view(np.uint8) if mask else None, given]
    block = dft.decoder_ff(CODE, extra=extra, mask=mask, noise_scale=True)
    [(message, _)] = stream(block, [x for x in inputs if x is not None], [np.float32], chunk=7)
    scale = np.where(given < 0, np.inf, given)
    expected = dft.Decoder(CODE).decode(RECEIVED, erased, samples, noise_scale=scale)
    assert_allclose(message, expected.message.ravel(), atol=1e-5)


@pytest.mark.parametrize("told", [False, True], ids=["learnt", "told"])
@pytest.mark.parametrize("level", [1e-4, 1, 1e3])
@pytest.mark.parametrize("unit", [1e-3, 1e4])
def test_the_unit_of_the_scales_changes_nothing(unit, level, told):
    """A demodulator gives variances, which are far from 1."""
    sent = CODE.encode(white((2000, 9)))
    scale = np.random.default_rng(3).uniform(0.3, 3, sent.shape)
    noisy = sent + np.sqrt(1e-3 * scale) * white(sent.shape, seed=4)
    received = dft.ImpulsiveChannel(0, 4, 0.03)(noisy)

    def decoded(unit, level):
        decoder = dft.Decoder(CODE, noise_variance=1e-3 / unit if told else None)
        result = decoder.decode(level * received, noise_scale=unit * level**2 * scale)
        assert decoder.problem() == ""
        return result.message / level, result.reliable

    (usual, usual_flags), (message, flags) = decoded(1, 1), decoded(unit, level)
    assert_allclose(message, usual, atol=1e-3)
    assert np.mean(flags == usual_flags) > 0.999 and np.mean(flags) > 0.95
