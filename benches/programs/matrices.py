"""The product of two matrices of tuples."""


def run(limit):
    square = [[(i * j + 1) % 10 for j in range(limit)] for i in range(limit)]
    product = [[sum(item * square[k][j] for k, item in enumerate(row)) for j in range(limit)] for row in square]
    return sum(sum(row) for row in product)
