"""Growing, mapping and folding a tuple."""

from functools import reduce


def run(limit):
    items = []
    while len(items) < limit:
        items.append(len(items))
    return reduce(lambda total, x: total + x, list(map(lambda x: x * 2, items)), 0)
