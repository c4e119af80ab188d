"""A sum in a loop that is written as recursion."""


def run(limit):
    def summed(i, total):
        return summed(i + 1, total + i) if i < limit else total

    return summed(0, 0)
