"""A wave, with `sine`, `cosine`, `power` and `ln`."""


import math


def run(limit):
    total = 0
    for i in range(limit):
        x = i * 0.001
        total += math.sin(x) ** 2 + math.cos(x) ** 2 + math.log(x + 1)
    return int(total / 1000)
