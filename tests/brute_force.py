"""Slow, plain versions of what the kernels compute."""

import numpy as np
from scipy.special import logsumexp


def all_messages(k):
    return (np.arange(1 << k)[:, None] >> np.arange(k)[::-1] & 1).astype(np.uint8)


def all_words(generator):
    return (all_messages(len(generator)).astype(np.float32) @ generator % 2).astype(np.uint8)


def most_likely(generator, soft):
    """The index of the most likely message for each row of LLRs."""
    words = all_words(generator).astype(np.float32).T
    return np.concatenate([(rows @ words).argmax(axis=1) for rows in np.array_split(soft, 40)])


def noisy_words(code, ebn0_db, count, seed=1):
    """Random messages, and the LLRs of their code words after BPSK over a Gaussian channel."""
    random = np.random.default_rng(seed)
    info = random.integers(0, 2, (count, code.k), np.uint8)
    variance = code.n / code.k / 2 / 10 ** (ebn0_db / 10)
    received = 2.0 * code.encode(info) - 1 + random.normal(0, variance**0.5, (count, code.n))
    return info, (2 * received / variance).astype(np.float32)


def soft_bit(points, received, n0, bit, known_labels=0, known_bits=0, combine=logsumexp):
    """log P(1)/P(0) of label bit `bit` (0 first), given the first `known_bits` of the labels."""
    width = len(points).bit_length() - 1
    labels = np.arange(len(points))
    hidden = width - known_bits
    possible = labels >> hidden == np.reshape(known_labels, (-1, 1)) >> hidden
    likelihoods = -(np.abs(received[:, None].astype(complex) - points) ** 2) / np.reshape(
        n0, (-1, 1)
    )
    ones = (labels >> (width - 1 - bit) & 1).astype(bool)
    return combine(np.where(possible & ones, likelihoods, -np.inf), axis=1) - combine(
        np.where(possible & ~ones, likelihoods, -np.inf), axis=1
    )


def random_layers(scheme, periods, seed=1):
    random = np.random.default_rng(seed)
    return [random.integers(0, 2, periods * bits, np.uint8) for bits in scheme.layer_bits]
