"""Merge sort of random numbers."""


def random(seed):
    return (seed * 1309 + 13849) % 65536


def merged(first, second):
    made, i, j = [], 0, 0
    while True:
        if i < len(first) and (j == len(second) or first[i] <= second[j]):
            made.append(first[i])
            i += 1
        elif j < len(second):
            made.append(second[j])
            j += 1
        else:
            return made


def ordered(items, start, end):
    if end - start == 1:
        return [items[start]]
    middle = (start + end) // 2
    return merged(ordered(items, start, middle), ordered(items, middle, end))


def run(limit):
    items, seed = [], 74755
    while len(items) < limit:
        items.append(seed)
        seed = random(seed)
    return sum(item * (i % 7) for i, item in enumerate(ordered(items, 0, limit)))
