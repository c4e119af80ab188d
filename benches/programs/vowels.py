"""Counting the vowels of a text, one position at a time."""


def run(limit):
    text, count = "the quick brown fox " * limit, 0
    for i in range(len(text)):
        if text[i] in "aeiou":
            count += 1
    return count
