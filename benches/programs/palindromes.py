"""Numbers whose text reads the same backwards."""


def is_palindrome(text):
    return len(text) < 2 or text[0] == text[-1] and is_palindrome(text[1:-1])


def run(limit):
    return sum(1 for n in range(limit) if is_palindrome(f"{n}"))
