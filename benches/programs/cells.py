"""Variables in blocks of memory, and nested `while`."""


def prime(n):
    flag, j = True, 2
    while j * j <= n and flag:
        if n % j == 0:
            flag = False
        j += 1
    return flag


def run(limit):
    return sum(prime(i + 2) for i in range(limit))
