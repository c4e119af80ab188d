"""A generator of random numbers on `i64`."""


def run(limit):
    seed = 1
    for _ in range(limit):
        raw = seed * 6364136 + 1442695
        seed = raw - raw // 1000003 * 1000003
    return seed
