"""Lengths of Collatz chains, remembered in a map."""


def length(n, known):
    return known[n] if n in known else length(n // 2 if n % 2 == 0 else 3 * n + 1, known) + 1


def run(limit):
    known = {1: 1}
    for n in range(2, limit + 1):
        known[n] = length(n, known)
    return known[limit]
