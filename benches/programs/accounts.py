"""An account that changes in place, behind methods."""


class Account:
    def __init__(self):
        self.balance = 0

    def deposit(self, amount):
        self.balance += amount

    def withdraw(self, amount):
        if self.balance >= amount:
            self.balance -= amount


def run(limit):
    mine = Account()
    for i in range(limit):
        mine.deposit(i % 10)
        mine.withdraw(4)
    return mine.balance
