"""Takeuchi's function: three numbers, whose arguments are calls."""


def tak(x, y, z):
    return tak(tak(x - 1, y, z), tak(y - 1, z, x), tak(z - 1, x, y)) if y < x else z


def run(limit):
    return tak(limit * 3, limit * 2, limit)
