"""Sieve of Are We Fast Yet: counting primes with a block of flags."""


def run(limit):
    flags, count = [False] * (limit + 1), 0
    for i in range(2, limit + 1):
        if not flags[i]:
            count += 1
            k = i + i
            while k <= limit:
                flags[k] = True
                k += i
    return count
