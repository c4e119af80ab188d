"""The edit distance of two texts, row by row."""


def run(limit):
    first, second = "the quick brown fox jumps over it" * limit, "a lazy dog sleeps under the oak" * limit
    above = list(range(len(second) + 1))
    for i, letter in enumerate(first):
        made = [i + 1]
        for j, other in enumerate(second):
            made.append(min(min(made[j], above[j + 1]) + 1, above[j] + (0 if letter == other else 1)))
        above = made
    return above[-1]
