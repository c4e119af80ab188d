"""Bubble sort in place, with `while` and an array object over a block of memory."""


def run(limit):
    items = [(i * 7919 + 13) % 10007 for i in range(limit)]
    for turn in range(limit):
        for j in range(limit - turn - 1):
            left, right = items[j], items[j + 1]
            if left > right:
                items[j], items[j + 1] = right, left
    return sum(item * (i % 7) for i, item in enumerate(items))
