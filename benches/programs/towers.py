"""Towers of Are We Fast Yet: moving disks between three piles."""


class Disk:
    def __init__(self, width, below):
        self.width = width
        self.below = below


class Piles:
    def __init__(self, source, target, spare, moves):
        self.source, self.target, self.spare, self.moves = source, target, spare, moves

    def shifted(self):
        if self.source.width >= self.target.width:
            raise ValueError("A big disk cannot lie on a small one")
        return Piles(self.source.below, Disk(self.source.width, self.target), self.spare, self.moves + 1)

    def other_target(self):
        return Piles(self.source, self.spare, self.target, self.moves)

    def other_source(self):
        return Piles(self.spare, self.target, self.source, self.moves)


def moved(n, piles):
    if n == 1:
        return piles.shifted()
    cleared = moved(n - 1, piles.other_target()).other_target()
    return moved(n - 1, cleared.shifted().other_source()).other_source()


def run(limit):
    ground = pile = Disk(1000, None)
    for n in range(limit, 0, -1):
        pile = Disk(n, pile)
    return moved(limit, Piles(pile, ground, ground, 0)).moves
