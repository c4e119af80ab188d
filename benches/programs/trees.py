"""Building a binary tree, and walking it twice."""


class Leaf:
    def count(self):
        return 1

    def height(self):
        return 0


class Node:
    def __init__(self, left, right):
        self.left = left
        self.right = right

    def count(self):
        return self.left.count() + self.right.count() + 1

    def height(self):
        lower, higher = self.left.height(), self.right.height()
        return lower + 1 if lower > higher else higher + 1


def tree(depth):
    return Leaf() if depth == 0 else Node(tree(depth - 1), tree(depth - 1))


def run(limit):
    whole = tree(limit)
    return whole.count() + whole.height()
