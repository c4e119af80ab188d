"""Bounce of Are We Fast Yet: a hundred balls in a box."""


def random(seed):
    return (seed * 1309 + 13849) % 65536


def within(place):
    return 500 if place > 500 else 0 if place < 0 else place


class Ball:
    def __init__(self, x, y, dx, dy, bounces):
        self.x, self.y, self.dx, self.dy, self.bounces = x, y, dx, dy, bounces

    def moved(self):
        nx, ny = self.x + self.dx, self.y + self.dy
        across, down = nx > 500 or nx < 0, ny > 500 or ny < 0
        return Ball(
            within(nx),
            within(ny),
            -self.dx if across else self.dx,
            -self.dy if down else self.dy,
            self.bounces + 1 if across or down else self.bounces,
        )


def run(limit):
    balls, seed = [], 74755
    while len(balls) < 100:
        a = random(seed)
        b = random(a)
        c = random(b)
        seed = random(c)
        balls.append(Ball(a % 500, b % 500, c % 300 - 150, seed % 300 - 150, 0))
    for _ in range(limit):
        balls = [ball.moved() for ball in balls]
    return sum(ball.bounces for ball in balls)
