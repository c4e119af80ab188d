"""Putting random keys into a search tree that never changes."""


class Leaf:
    def weight(self):
        return 0

    def put(self, new):
        return Node(new, self, self)


class Node:
    def __init__(self, key, left, right):
        self.key, self.left, self.right = key, left, right

    def weight(self):
        return self.left.weight() + self.right.weight() + self.key % 10

    def put(self, new):
        if new < self.key:
            return Node(self.key, self.left.put(new), self.right)
        return Node(self.key, self.left, self.right.put(new)) if new > self.key else self


def run(limit):
    tree, seed = Leaf(), 74755
    for _ in range(limit):
        tree, seed = tree.put(seed), (seed * 1309 + 13849) % 1000003
    return tree.weight()
