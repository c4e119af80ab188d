"""Roman numerals."""

SIGNS = list(zip([1000, 900, 500, 400, 100, 90, 50, 40, 10, 9, 5, 4, 1], "M CM D CD C XC L XL X IX V IV I".split()))


def spelled(n):
    made = ""
    for value, sign in SIGNS:
        while n >= value:
            made += sign
            n -= value
    return made


def run(limit):
    return sum(len(spelled(n % 4000)) for n in range(limit))
