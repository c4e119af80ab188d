"""Permute of Are We Fast Yet: all orders of an array, by swapping in place."""


class Orders:
    def __init__(self, size):
        self.items = [0] * size

    def permuted(self, n):
        if n == 0:
            return 1
        last = n - 1
        count = self.permuted(last) + 1
        for i in range(last, -1, -1):
            self.swap(last, i)
            count += self.permuted(last)
            self.swap(last, i)
        return count

    def swap(self, i, j):
        self.items[i], self.items[j] = self.items[j], self.items[i]


def run(limit):
    return Orders(limit).permuted(limit)
