"""Floating-point layered belief propagation on a 5G NR code block, as a reference."""

import numpy as np
from gnuradio.uep._native import native


def float_decode(soft, k, graph, iterations=50):
    """Decode each row of LLRs to a message. A word stops once its four core block rows check."""
    words, n = soft.shape
    size, circulants = native.nr_graph(graph, k)
    first_parity = (22 if graph == 1 else 10) * size
    total = (circulants[-1][1] + 1) * size
    sent = np.resize(np.r_[2 * size : k, first_parity:total], n)
    beliefs = np.zeros((total, words), np.float32)
    beliefs[k:first_parity] = 100
    np.subtract.at(beliefs, sent, soft.T)

    rows = [[] for _ in range(max(4, (sent.max() - first_parity) // size + 1))]
    for row, column, shift in circulants:
        if row < len(rows):
            rows[row].append(column * size + (np.arange(size) + shift) % size)
    rows = [np.array(row) for row in rows]
    messages = [np.zeros((*row.shape, words), np.float32) for row in rows]

    decided, running = np.zeros((words, k), np.uint8), np.arange(words)
    for _ in range(iterations):
        for row, message in zip(rows, messages, strict=True):
            extrinsic = beliefs[row] - message
            halves = np.copysign(np.maximum(np.abs(np.tanh(extrinsic / 2)), 1e-6), extrinsic)
            others = np.clip(halves.prod(axis=0) / halves, -0.9999998, 0.9999998)
            message[:] = np.log((1 + others) / (1 - others))
            beliefs[row] = extrinsic + message
        bits = beliefs < 0
        decided[running] = bits[:k].T
        failing = np.any([np.logical_xor.reduce(bits[row]) for row in rows[:4]], axis=(0, 1))
        if not failing.any():
            break
        running, beliefs = running[failing], beliefs.compress(failing, axis=1)
        messages = [message.compress(failing, axis=2) for message in messages]
    return decided


def bpsk_soft(words, rate, ebn0_db, seed=0):
    """Exact LLRs of `words` after BPSK over a Gaussian channel."""
    mean = 4 * rate * 10 ** (ebn0_db / 10)
    noise = np.random.default_rng(seed).standard_normal(words.shape, np.float32)
    return (2 * words.astype(np.float32) - 1) * mean + noise * (2 * mean) ** 0.5
