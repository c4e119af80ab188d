"""Splitting, changing and joining texts."""


def line(n):
    return "-".join(word.upper() for word in f"alpha beta {n} gamma delta".split(" "))


def run(limit):
    return sum(len(line(n)) for n in range(limit))
