import numpy as np
import pytest
import reference
from gnuradio import dftcodes as dft
from helpers import snr_db, white
from numpy.testing import assert_allclose, assert_array_equal

LOCATORS = sorted(set(dft.decoder_methods()) - {"bayes", "linear", "genie", "exhaustive"})

# Each takes 13 syndrome samples of a (17, 9) code, of which 5 are extra.
REFERENCES = {
    "pgz": lambda s: reference.pgz(s[:8], 17, 3, 3),
    "pgz-ls": lambda s: reference.pgz(s[:8], 17, 3, 5),
    "music": lambda s: reference.music(s[:8], 17, 3),
    "esprit": lambda s: reference.esprit(s[:8], 17, 3),
    "syndrome-repair": lambda s: reference.syndrome_repair(s[:8], 17, 3),
    "extended": lambda s: reference.music(s, 17, 3),
    "generalized": lambda s: reference.generalized(s, 17, 3, [8]),
    "generalized-extended": lambda s: reference.generalized(s, 17, 3, range(8, 14)),
}


def errors_in(words, n, count, field="real", noise=0.0):
    channel = dft.ImpulsiveChannel(noise, 1, shape="fixed", errors_per_word=count, word_length=n)
    sent = channel.transmit(0 * white((words, n), field))
    return sent.received, np.nonzero(sent.impulses)[1].reshape(words, count)


@pytest.mark.parametrize("method", LOCATORS)
def test_agrees_with_the_plain_reference_in_noise(method, field):
    code = dft.Code(17, 9, field)
    syndromes = code.syndrome(errors_in(100, 17, 3, field, noise=0.02)[0], 5)
    ours = dft.Decoder(code, method).locate(syndromes, 3)
    agree = (ours == [REFERENCES[method](s) for s in syndromes]).all(axis=1)
    # A real word's roots come in mirrored pairs, whose ties rounding breaks either way.
    assert agree.mean() >= 0.97


# Past the range of single precision, and exact, so that only double precision can answer.
HUGE = 2.0**200


@pytest.mark.parametrize(
    ("n", "k", "stride", "extra"),
    [
        (7, 5, 1, 0),
        (13, 7, 1, 0),
        (17, 9, 1, 0),
        (16, 7, 3, 0),
        (21, 10, 1, 0),
        (17, 9, 5, 3),
        (40, 20, 1, 0),
        (128, 119, 1, 0),
    ],
)
def test_music_finds_the_same_in_either_precision(instruction_set, field, n, k, stride, extra):
    code = dft.Code(n, k, field, stride=stride)
    decoder = dft.Decoder(code, "extended" if extra else "music")
    noise = np.logspace(-6, 0, 300)[:, None] * white((300, n), field, seed=1)
    for present in (1, 2, (n - k) // 2):
        errors = errors_in(300, n, present, field)[0] * np.logspace(-2, 1, n)
        syndromes = code.syndrome(errors + noise, extra)
        for count in range(1, min(present + 1, (n - k) // 2) + 1):
            expected = decoder.locate(HUGE * syndromes, count)
            assert_array_equal(decoder.locate(syndromes, count), expected)


@pytest.mark.parametrize(("n", "k", "count"), [(17, 9, 2), (12, 5, 1), (24, 11, 4)])
def test_music_is_the_reference_at_any_scale(instruction_set, field, n, k, count):
    code = dft.Code(n, k, field)
    syndromes = code.syndrome(errors_in(100, n, count, field, noise=0.003)[0])
    expected = [reference.music(s, n, count) for s in syndromes]
    scales = np.logspace(-50, 50, 100)[:, None]
    for scaled in (syndromes, scales * syndromes):
        assert_array_equal(dft.Decoder(code, "music").locate(scaled, count), expected)


def test_music_locates_a_word_alike_in_any_company(instruction_set, field):
    code = dft.Code(17, 9, field)
    syndromes = code.syndrome(errors_in(300, 17, 2, field, noise=0.05)[0])
    syndromes[::7] = 0
    decoder = dft.Decoder(code, "music")
    alone = [decoder.locate(syndrome, 2) for syndrome in syndromes]
    assert_array_equal(decoder.locate(syndromes, 2), alone)
    assert_array_equal(dft.Decoder(code, "music", threads=2).locate(syndromes, 2), alone)


@pytest.mark.parametrize("allowed", [[3, 9], [3, 4, 9]])
def test_music_locates_among_few_positions(allowed, field):
    code, errors = dft.Code(17, 9, field), np.zeros(17)
    errors[[3, 9]] = 1, -2
    decoder = dft.Decoder(code, "music", positions=allowed)
    assert decoder.locate(code.syndrome(errors), 2).tolist() == [3, 9]


@pytest.mark.parametrize("stride", [1, 7])
@pytest.mark.parametrize("method", [*LOCATORS, "bayes", "exhaustive"])
def test_locates_t_errors_without_noise(method, stride, field):
    code = dft.Code(16, 8, field, stride=stride)
    errors, positions = errors_in(40, 16, 4, field)
    assert_array_equal(dft.Decoder(code, method).locate(code.syndrome(errors, 2), 4), positions)


@pytest.mark.parametrize("method", ["extended", "generalized-extended", "bayes"])
def test_extra_samples_correct_more_than_t_errors(method, field):
    code, message = dft.Code(13, 9, field), white((40, 9), field)
    sent = code.encode(message)
    received = sent + errors_in(40, 13, 4, field)[0]
    result = dft.Decoder(code, method, 0).decode(received, extra=code.syndrome(sent, 4)[:, 4:])
    assert_allclose(result.message, message, atol=1e-7)


@pytest.mark.parametrize("first", [0, 1])
def test_errors_on_alternate_positions_extend_the_syndrome_for_free(first):
    code = dft.Code(14, 7)
    errors = dft.ImpulsiveChannel(0.05)(np.zeros((2000, 14)))
    some, positions = errors_in(2000, 7, 3)
    errors[:, first::2] += some

    def found(method, **options):
        located = dft.Decoder(code, method, **options).locate(code.syndrome(errors), 3)
        return (located == 2 * positions + first).all(axis=1).mean()

    allowed = range(first, 14, 2)
    assert found("extended", positions=allowed) > found("music", positions=allowed) + 0.03
    assert found("music", positions=allowed) > found("music") + 0.03


@pytest.mark.parametrize("method", ["music", "bayes"])
def test_errors_are_looked_for_only_at_the_given_positions(method):
    decoder = dft.Decoder(dft.Code(16, 8), method, 1e-4, positions=[1, 2, 7])
    found = decoder.decode(errors_in(200, 16, 1, noise=1e-4)[0]).errors
    assert np.flatnonzero(found.any(axis=0)).tolist() == [1, 2, 7]


@pytest.mark.parametrize("false_alarm", [0.1, 0.01, 0.001])
def test_the_threshold_keeps_its_false_alarm_rate(false_alarm, field):
    decoder = dft.Decoder(dft.Code(17, 9, field), "music", 1.0, false_alarm=false_alarm)
    alarms = decoder.decode(white((100_000, 17), field)).count > 0
    assert alarms.mean() == pytest.approx(false_alarm, rel=0.35)


def test_the_singular_value_rule_is_right_about_as_often_as_is_known():
    decoder = dft.Decoder(dft.Code(40, 20), "music", 1e-6, count_rule="singular-values")
    errors = 10 * errors_in(2000, 40, 3, noise=1e-8)[0]
    assert np.mean(decoder.decode(errors).count == 3) == pytest.approx(0.88, abs=0.05)


@pytest.mark.parametrize(("count", "share"), [(3, 0.99), (5, 0.74)])
def test_syndrome_repair_finds_the_known_share(count, share):
    code = dft.Code(40, 20)
    errors, positions = errors_in(1500, 40, count, noise=0.02**2)
    located = dft.Decoder(code, "syndrome-repair").locate(code.syndrome(10 * errors), count)
    assert (located == positions).all(axis=1).mean() == pytest.approx(share, abs=0.04)


def test_music_gives_the_papers_figure():
    code, message = dft.Code(17, 9), white((60_000, 9))
    received = dft.ImpulsiveChannel(1e-3, 10, 0.04)(code.encode(message))
    for noise_variance in (1e-3, None):
        result = dft.Decoder(code, "music", noise_variance).decode(received)
        assert snr_db(message, result.message) == pytest.approx(23.7, abs=1.5)


@pytest.mark.parametrize(
    ("syndrome", "count", "cause"),
    [(np.ones(5), 3, "0 to 2 errors"), (np.ones(4), 1, "5 to 10"), ([np.nan] * 5, 1, "finite")],
)
def test_what_cannot_be_located_is_refused(syndrome, count, cause):
    with pytest.raises(ValueError, match=cause):
        dft.Decoder(dft.Code(10, 5), "music").locate(syndrome, count)
