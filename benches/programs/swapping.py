"""Swapping the elements of a short tuple that never changes."""


def put(items, i, value):
    return items[:i] + (value,) + items[i + 1 :]


def swapped(items, i, j):
    return put(put(items, i, items[j]), j, items[i])


def run(limit):
    items = tuple(range(1, 13))
    for n in range(limit):
        items = swapped(items, n % 12, n * 7 % 12)
    return sum(item * i for i, item in enumerate(items))
