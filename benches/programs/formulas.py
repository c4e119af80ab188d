"""Evaluating a tree of formulas of seven kinds."""


class Variable:
    def value(self, at):
        return at


class Constant:
    def __init__(self, amount):
        self.amount = amount

    def value(self, at):
        return self.amount


class Pair:
    def __init__(self, a, b):
        self.a, self.b = a, b


class Added(Pair):
    def value(self, at):
        return self.a.value(at) + self.b.value(at)


class Larger(Pair):
    def value(self, at):
        return max(self.a.value(at), self.b.value(at))


class Apart(Pair):
    def value(self, at):
        return abs(self.a.value(at) - self.b.value(at))


class Product(Pair):
    def value(self, at):
        return self.a.value(at) * self.b.value(at) % 1000


class Halved:
    def __init__(self, a):
        self.a = a

    def value(self, at):
        return self.a.value(at) // 2


def built(depth, seed):
    if depth == 0:
        return Variable() if seed % 2 == 0 else Constant(seed % 9)
    a, b = built(depth - 1, (seed * 31 + 7) % 1009), built(depth - 1, (seed * 17 + 3) % 1009)
    return Halved(Added(a, b)) if seed % 5 == 4 else (Added, Larger, Apart, Product)[seed % 5](a, b)


def run(limit):
    formula = built(8, 1)
    return sum(formula.value(i) for i in range(limit))
