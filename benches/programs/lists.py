"""List of Are We Fast Yet: Takeuchi's function on linked lists."""


class Element:
    def __init__(self, item, following):
        self.item = item
        self.next = following

    def count(self):
        return 1 if self.next is None else self.next.count() + 1


def made(n):
    return None if n == 0 else Element(n, made(n - 1))


def is_shorter(a, b):
    while b is not None:
        if a is None:
            return True
        a, b = a.next, b.next
    return False


def rest(x, y, z):
    return rest(rest(x.next, y, z), rest(y.next, z, x), rest(z.next, x, y)) if is_shorter(y, x) else z


def run(limit):
    return sum(rest(made(15), made(10), made(6)).count() for _ in range(limit))
