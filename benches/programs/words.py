"""Counting words in a map."""


def random(seed):
    return (seed * 1309 + 13849) % 65536


def run(limit):
    words, seed = [], 74755
    while len(words) < limit:
        words.append(f"word{seed % 5000}")
        seed = random(seed)
    counts = {}
    for word in words:
        counts[word] = counts.get(word, 0) + 1
    return len(counts) * 1000000 + sum(count * count for count in counts.values())
