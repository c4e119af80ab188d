"""A loop that prints a line in each turn."""


def run(limit):
    for i in range(limit):
        print(f"line {i} of {limit}")
    return limit
