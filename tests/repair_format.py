"""Repair pieces and Ed25519 written again from docs/packets.md and RFC 8032, plainly and slowly."""

import hashlib
from functools import cache

import numpy as np
from packet_format import splitmix64


@cache
def _byte_products():
    a, b = np.indices((256, 256))
    product = np.zeros_like(a)
    for bit in range(8):
        product ^= a * (b >> bit & 1)
        a = a << 1 ^ 0x11D * (a >> 7)
    return product


def multiply(x, y):
    table, (a, b), (c, d) = _byte_products(), np.divmod(x, 256), np.divmod(y, 256)
    return 256 * (table[a, c] ^ table[a, d] ^ table[b, c]) + (table[table[a, c], 32] ^ table[b, d])


def inverse(x):
    result = 1
    for _ in range(15):  # to the power 2^16 - 2
        x = multiply(x, x)
        result = multiply(result, x)
    return result


@cache
def _weights(rows):
    points, product = np.arange(rows), 1
    for other in range(rows):
        product = multiply(product, np.maximum(points ^ other, 1))
    return inverse(product)


def repair_piece(content, chunk, pass_number, index):
    chunks = -(-len(content) // chunk)
    blocks = -(-chunks // 4096)
    rows = -(-chunks // blocks)
    span = 1 << (rows - 1).bit_length()

    def turn(p, row):
        word = int.from_bytes(splitmix64(p * span + row, 8).tobytes(), "big")
        return 0 if row == rows - 1 else word % blocks

    block = (index + turn(pass_number, index // blocks)) % blocks
    members = [row * blocks + (block - turn(0, row)) % blocks for row in range(rows)]
    size = chunk + chunk % 2
    data = b"".join(content[i * chunk : (i + 1) * chunk].ljust(size, b"\0") for i in members)
    halves = np.frombuffer(data, np.uint8).astype(int).reshape(rows, 2, -1)

    distances, product = (pass_number * span + index // blocks) ^ np.arange(rows), 1
    for distance in distances:
        product = multiply(product, distance)
    lagrange = multiply(multiply(_weights(rows), inverse(distances)), product)
    value = np.bitwise_xor.reduce(multiply(lagrange[:, None], 256 * halves[:, 0] + halves[:, 1]))
    return np.array(np.divmod(value, 256), np.uint8).tobytes()


_PRIME = 2**255 - 19
_ORDER = 2**252 + 27742317777372353535851937790883648493
_D = -121665 * pow(121666, -1, _PRIME)
_BASE = (
    0x216936D3CD6E53FEC0A4E231FDD6DC5C692CC7609525A7B2C9562D608F25D51A,
    4 * pow(5, -1, _PRIME) % _PRIME,
)


def _times_base(scalar):
    def add(one, other):
        (x, y), (u, v) = one, other
        cross = _D * x * y * u * v
        return (
            (x * v + y * u) * pow(1 + cross, -1, _PRIME) % _PRIME,
            (y * v + x * u) * pow(1 - cross, -1, _PRIME) % _PRIME,
        )

    point = (0, 1)
    for bit in f"{scalar:b}":
        point = add(point, point)
        point = add(point, _BASE) if bit == "1" else point
    return (point[1] | (point[0] & 1) << 255).to_bytes(32, "little")


def ed25519(seed, message):
    """The public key and the signature."""

    def number(data):
        return int.from_bytes(hashlib.sha512(data).digest(), "little") % _ORDER

    digest = hashlib.sha512(seed).digest()
    secret = int.from_bytes(digest[:32], "little") & (2**254 - 8) | 2**254
    public, nonce = _times_base(secret), number(digest[32:] + message)
    commitment = _times_base(nonce)
    proof = (nonce + number(commitment + public + message) * secret) % _ORDER
    return public, commitment + proof.to_bytes(32, "little")
