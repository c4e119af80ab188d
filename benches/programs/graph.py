"""Breadth-first search, with a set of what has been seen."""


def run(limit):
    def neighbours(node):
        return ((node * 2 + 1) % limit, (node * 3 + 2) % limit, (node + 7) % limit)

    queue, seen = [0], {0}
    for now in queue:
        for node in neighbours(now):
            if node not in seen:
                queue.append(node)
                seen.add(node)
    return len(queue)
