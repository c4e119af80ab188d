"""The Fibonacci number, by naive recursion."""


def fibonacci(n):
    return n if n < 2 else fibonacci(n - 1) + fibonacci(n - 2)


run = fibonacci
