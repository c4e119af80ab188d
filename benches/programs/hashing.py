"""A hash of whole numbers, with operations on bits."""


def run(limit):
    value = 1
    for i in range(limit):
        bits = value * 31 + i
        value = (bits ^ bits >> 7) & 0xFFFFFF
    return value
