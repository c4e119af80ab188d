"""Lazy streams, with objects that are passed as functions."""


class Cons:
    def __init__(self, first, later):
        self.first, self.later, self.known = first, later, None

    def rest(self):
        if self.known is None:
            self.known, self.later = self.later(), None
        return self.known


def naturals(n):
    return Cons(n, lambda: naturals(n + 1))


def changed(function, stream):
    return Cons(function(stream.first), lambda: changed(function, stream.rest()))


def kept(test, stream):
    while not test(stream.first):
        stream = stream.rest()
    return Cons(stream.first, lambda: kept(test, stream.rest()))


def run(limit):
    stream, total = kept(lambda n: n % 2 == 1, changed(lambda n: n * 3, naturals(1))), 0
    for _ in range(limit):
        stream, total = stream.rest(), total + stream.first
    return total
