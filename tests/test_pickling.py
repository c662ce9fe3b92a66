"""A copy of any public object goes on exactly as the original does."""

import copy
import dataclasses
import pickle

import numpy as np
import pytest
from gnuradio import dftcodes as dft
from helpers import white

CODE, TANDEM = dft.Code(10, 5, systematic=True), dft.TandemCode(8, 6, 4)
COMPLEX = dft.Code(16, 8, "complex", "spread")


def damaged(words, step):
    """The noise leaps at each step, so that a decoder has to look at its latest words again."""
    return dft.ImpulsiveChannel(1e-7 * 100**step, 1, 0.03, seed=step)(words)


def decode(decoder, step):
    code = decoder.code
    sent = code.encode(white((101, code.k), code.field, step))
    extra = code.syndrome(sent, 2)[:, -2:] if code.n == 12 else None
    return decoder.statistics(), decoder.decode(damaged(sent, step), extra=extra)


def transmit(channel, step):
    result = channel.transmit(white(1003))
    channel.set_noise_variance(step + 1)
    return result


def lose(loss, step):
    result = loss(white(1003))
    loss.set_loss_rate(0.3 + step / 10)
    return result


def recover(coder, step):
    x = white((101, 5), seed=step)
    return coder.decode(coder.encode(x), damaged(x, step)), coder.overloads, coder.statistics()


def exchange(coder, step):
    x = white((101, 10), seed=step)
    return coder.exchange(x, damaged(x, step)), coder.overloads, coder.statistics()


USES = [
    (lambda: CODE, lambda code, _: code.generator),
    (lambda: TANDEM, lambda code, _: code.decode(code.encode(white(50)))),
    (lambda: dft.analysis.TemporalCode(TANDEM, 11), lambda code, _: code.correlation),
    (lambda: dft.Decoder(CODE), decode),
    (lambda: dft.Decoder(COMPLEX, impulse_rate=0.03, threads=2), decode),
    (lambda: dft.Decoder(dft.Code(12, 6), "extended"), decode),
    (lambda: dft.Quantizer(3, 0.2), lambda each, _: (each(white(100)), each.overloads)),
    (lambda: dft.ImpulsiveChannel(0.1, 1, 0.3, 7, 5, erasure_rate=0.1), transmit),
    (lambda: dft.ImpulsiveChannel(0, 1, shape="fixed", errors_per_word=2, word_length=9), transmit),
    (lambda: dft.PacketLoss(0.1, 4, mean_burst=3, rows=7, seed=2), lose),
    (lambda: dft.SyndromeCoder(CODE, dft.Quantizer(8, 0.02), max_extra=2), exchange),
    (lambda: dft.ParityCoder(CODE, dft.Quantizer(8, 0.02), punctured=iter([1])), recover),
    (lambda: dft.demodulate(dft.modulate(white(100))), lambda each, _: (each.values, each.frames)),
    (lambda: dft.receive(dft.transmit(white(100))), lambda each, _: (each.samples, each.formats)),
]
COPIERS = {
    "deepcopy": copy.deepcopy,
    "pickle": lambda each: pickle.loads(pickle.dumps(each)),
    "oldest pickle": lambda each: pickle.loads(pickle.dumps(each, 0)),
}


def plain(result):
    if isinstance(result, tuple):
        return [plain(each) for each in result]
    if isinstance(result, dft.Statistics):
        return result.noise_variance, result.impulse_variance, result.impulse_rate
    return vars(result) if dataclasses.is_dataclass(result) else result


@pytest.mark.parametrize("copied", COPIERS.values(), ids=COPIERS)
@pytest.mark.parametrize(("make", "use"), USES, ids=[type(make()).__name__ for make, _ in USES])
def test_a_copy_goes_on_as_the_original_does(make, use, copied):
    original = make()
    for step in range(3):
        twin = copied(original)
        assert type(twin) is type(original)
        expected = use(original, step)
        np.testing.assert_equal(plain(use(twin, step)), plain(expected))
        np.testing.assert_equal(plain(copied(expected)), plain(expected))


def test_every_public_class_is_copied_above():
    seen = set()
    for make, use in USES:
        result = use(made := make(), 0)
        seen |= {type(made), *map(type, result if isinstance(result, tuple) else [result])}
    public = {getattr(dft, name) for name in dft.__all__ if name[0].isupper()}
    assert not public - seen


def test_a_state_that_does_not_fit_is_refused():
    state = dft.Decoder(CODE).__getstate__() | {"_make": dft.Decoder(COMPLEX)._make}
    with pytest.raises(ValueError, match="another release"):
        dft.Decoder(CODE).__setstate__(state)
