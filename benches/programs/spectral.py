"""The spectral norm of an endless matrix, by the power method."""

from math import floor


def entry(i, j):
    return 1 / ((i + j) * (i + j + 1) / 2 + i + 1)


def both(vector):
    product = [sum(entry(i, j) * item for j, item in enumerate(vector)) for i in range(len(vector))]
    return [sum(entry(j, i) * item for j, item in enumerate(product)) for i in range(len(vector))]


def dot(first, second):
    return sum(left * right for left, right in zip(first, second))


def run(limit):
    v = [1.0] * limit
    for _ in range(9):
        v = both(v)
    u = both(v)
    return floor(dot(u, v) / dot(v, v) * 1000000)
