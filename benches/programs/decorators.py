"""Prices through chains of fifty decorators."""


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


def run(limit):
    def wrapped(drink, count):
        return wrapped(Topped(drink), count - 1) if count > 0 else drink

    i = total = 0
    while i < limit:
        order = wrapped(Coffee(i), 50)
        total += order.price() * order.cups()
        i += 1
    return total
