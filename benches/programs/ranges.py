"""Sums over a `range`."""


def run(limit):
    numbers = list(range(limit))
    even = [x for x in numbers if x % 2 == 0]
    return sum(x * x % 1000 for x in even)
