"""N-body: the sun and four planets, in steps of time."""

from math import floor, sqrt


class Vector:
    def __init__(self, x, y, z):
        self.x, self.y, self.z = x, y, z

    def square(self):
        return self.x * self.x + self.y * self.y + self.z * self.z

    def added(self, other):
        return Vector(self.x + other.x, self.y + other.y, self.z + other.z)

    def less(self, other):
        return Vector(self.x - other.x, self.y - other.y, self.z - other.z)

    def scaled(self, factor):
        return Vector(self.x * factor, self.y * factor, self.z * factor)


class Body:
    def __init__(self, place, speed, mass):
        self.place, self.speed, self.mass = place, speed, mass

    def moved(self, bodies):
        speed = self.speed
        for other in bodies:
            gap = other.place.less(self.place)
            square = gap.square()
            if square != 0:
                speed = speed.added(gap.scaled(other.mass * 0.01 / (square * sqrt(square))))
        return Body(self.place.added(speed.scaled(0.01)), speed, self.mass)


def run(limit):
    bodies = [
        Body(Vector(0.0, 0.0, 0.0), Vector(0.0, 0.0, 0.0), 39.478),
        Body(Vector(4.841, -1.16, -0.104), Vector(0.606, 2.812, -0.025), 0.0377),
        Body(Vector(8.343, 4.125, -0.404), Vector(-1.011, 1.826, 0.008), 0.0113),
        Body(Vector(12.894, -15.111, -0.223), Vector(1.083, 0.869, -0.011), 0.0017),
        Body(Vector(15.38, -25.919, 0.179), Vector(0.979, 0.595, -0.035), 0.002),
    ]
    for _ in range(limit):
        bodies = [body.moved(bodies) for body in bodies]
    return floor(bodies[1].place.square() * 100)
