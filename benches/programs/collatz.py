"""The lengths of Collatz sequences, with `switch` and variables."""


def steps(n):
    count = 0
    while n != 1:
        n = n // 2 if n % 2 == 0 else n * 3 + 1
        count += 1
    return count


def run(limit):
    return sum(steps(i + 1) for i in range(limit))
