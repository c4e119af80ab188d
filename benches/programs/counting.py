"""A sum in a loop with a variable."""


def run(limit):
    i = total = 0
    while i < limit:
        total += i
        i += 1
    return total
