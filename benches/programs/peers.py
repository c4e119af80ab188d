"""The same algorithms for CPython. Usage: peers.py NAME SIZE. Prints the result, then the seconds taken."""

import sys
import time
from functools import reduce


def fibonacci(n):
    return n if n < 2 else fibonacci(n - 1) + fibonacci(n - 2)


def counting(limit):
    i = total = 0
    while i < limit:
        total += i
        i += 1
    return total


def recursion(limit):
    def summed(i, total):
        return summed(i + 1, total + i) if i < limit else total

    return summed(0, 0)


def tuples(limit):
    items = []
    while len(items) < limit:
        items.append(len(items))
    return reduce(lambda total, x: total + x, list(map(lambda x: x * 2, items)), 0)


def strings(limit):
    text, i = "", 0
    while i < limit:
        text += "word "
        i += 1
    return len("-".join(list(map(lambda word: word.upper(), text.split(" ")))))


class Coffee:
    def __init__(self, price):
        self.base = price

    def price(self):
        return self.base

    def cups(self):
        return 2


class Topped:
    def __init__(self, drink):
        self.drink = drink

    def price(self):
        return self.drink.price() + 1

    def cups(self):
        return self.drink.cups()


def decorators(limit):
    def wrapped(drink, count):
        return wrapped(Topped(drink), count - 1) if count > 0 else drink

    i = total = 0
    while i < limit:
        order = wrapped(Coffee(i), 50)
        total += order.price() * order.cups()
        i += 1
    return total


if __name__ == "__main__":
    sys.setrecursionlimit(10**8)
    program, size = globals()[sys.argv[1]], int(sys.argv[2])
    for _ in range(20):  # CPython specializes a function only after a few calls.
        program(5)
    started = time.perf_counter()
    print(program(size))
    print(time.perf_counter() - started)
