"""Quicksort of random numbers, by filtering."""


def ordered(items):
    if len(items) <= 1:
        return items
    pivot = items[0]
    less, more = [x for x in items if x < pivot], [x for x in items if x > pivot]
    return ordered(less) + [x for x in items if x == pivot] + ordered(more)


def run(limit):
    items, seed = [], 7
    while len(items) < limit:
        items.append(seed)
        seed = (seed * 1309 + 13849) % 1000003
    return sum(item * (i % 7) for i, item in enumerate(ordered(items)))
