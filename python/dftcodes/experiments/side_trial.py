"""A source coded against side information, whose parity may cross an impulsive channel too."""

import numpy as np

from .._channel import ImpulsiveChannel
from .._native import gauss_markov
from .._quantizer import Quantizer
from .._side_coder import ParityCoder, SyndromeCoder
from .outcome import Outcome
from .point import Point


def run_side_trial(point: Point, words: int, seed: int) -> Outcome:
    code, quantizer = point.coded_with, Quantizer(point.bits or 24, point.step or 1)
    length = code.n if point.task == "syndrome" else code.k
    source = gauss_markov(words * length, point.correlation, seed=seed).reshape(words, length)
    # The impulses of the joint task fall on the side information and the parity alike.
    damage = point.impulses(seed + 1).transmit(np.zeros((words, len(point.allowed_positions))))
    channel = ImpulsiveChannel(point.channel_noise, seed=seed + 2, erasure_rate=point.erasure_rate)
    side = channel(source + damage.received[:, :length])
    hit = damage.impulses[:, :length] & ~np.isnan(side)

    settings = (code, quantizer, point.method, *point.told(point.channel_noise))
    is_genie, rule = point.method == "genie", point.used_count_rule
    if point.task == "syndrome":
        coder = SyndromeCoder(*settings, count_rule=rule, max_extra=point.extra)
        result = coder.exchange(source, side, hit if is_genie else None)
    elif point.extra:
        raise ValueError("only syndromes have extra samples")
    else:
        is_joint = point.task == "joint"
        by_parity = ParityCoder(*settings, count_rule=rule, channel_noise=0 if is_joint else None)
        sent = by_parity.encode(source)
        if is_joint:
            sent += damage.received[:, length:]
            sent[damage.impulses[:, length:] & is_genie] = np.nan
        result = by_parity.decode(sent, side, hit if is_genie else None)

    count = hit.sum(axis=1) + damage.impulses[:, length:].sum(axis=1)
    return Outcome(
        hit,
        hit if is_genie else result.errors != 0,
        (result.count == count) | is_genie,
        np.mean((result.message - source) ** 2, axis=1),
        point.channel_noise + quantizer.step**2 / 12,
        result.reliable,
        result.bits / length,
    )
