"""The points of a grid that stay in the Mandelbrot set."""


def stays(c):
    z = 0j
    for _ in range(51):
        if z.real * z.real + z.imag * z.imag > 4:
            return False
        z = z * z + c
    return True


def run(limit):
    return sum(stays(complex(x * 2 / limit - 1.5, y * 2 / limit - 1)) for y in range(limit) for x in range(limit))
