"""A function that is composed of others, each given some of its arguments."""


def both(f, g):
    return lambda x: f(g(x))


def run(limit):
    step, x = both(lambda x: x % 1000, both(lambda x: x * 2, lambda x: x + 1)), 1
    for _ in range(limit):
        x = step(x)
    return x
