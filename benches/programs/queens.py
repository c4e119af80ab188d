"""Queens of Are We Fast Yet, counting every solution."""


class Board:
    def allows(self, column, distance):
        return True


class Queen:
    def __init__(self, place, others):
        self.place = place
        self.others = others

    def allows(self, column, distance):
        if column == self.place or column - self.place == distance or self.place - column == distance:
            return False
        return self.others.allows(column, distance + 1)


def solutions(placed, row, limit):
    if row == limit:
        return 1
    count = 0
    for column in range(limit):
        if placed.allows(column, 1):
            count += solutions(Queen(column, placed), row + 1, limit)
    return count


def run(limit):
    return solutions(Board(), 0, limit)
