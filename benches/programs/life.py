"""Conway's game of life on a torus of 40 by 40 cells."""


def random(seed):
    return (seed * 1309 + 13849) % 65536


class Field:
    def __init__(self, cells):
        self.cells = cells

    def cell(self, row, column):
        return self.cells[(row + 40) % 40 * 40 + (column + 40) % 40]

    def three(self, row, column):
        return self.cell(row, column - 1) + self.cell(row, column) + self.cell(row, column + 1)

    def next(self):
        return Field([self.fate(alive, i) for i, alive in enumerate(self.cells)])

    def fate(self, alive, i):
        row, column = divmod(i, 40)
        around = self.three(row - 1, column) + self.three(row, column) + self.three(row + 1, column) - alive
        return 1 if around == 3 or around == 2 and alive == 1 else 0


def run(limit):
    cells, seed = [], 74755
    while len(cells) < 1600:
        cells.append(1 if seed % 7 < 3 else 0)
        seed = random(seed)
    field = Field(cells)
    for _ in range(limit):
        field = field.next()
    return sum(field.cells)
