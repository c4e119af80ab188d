"""Storage of Are We Fast Yet: a tree of tuples, with leaves of random sizes."""


def random(seed):
    return (seed * 1309 + 13849) % 65536


def zeros(count):
    made = []
    while len(made) < count:
        made.append(0)
    return made


def built(depth, seed):
    if depth == 1:
        return zeros(seed % 10 + 1)
    a = random(seed)
    b = random(a)
    c = random(b)
    return [built(depth - 1, a), built(depth - 1, b), built(depth - 1, c), built(depth - 1, random(c))]


def weight(part, depth):
    return len(part) if depth == 1 else 1 + sum(weight(child, depth - 1) for child in part)


def run(limit):
    whole = built(limit, 74755)
    return weight(whole, limit) + weight(whole, limit)
