"""Json of Are We Fast Yet: a parser that reads one character at a time."""


RECORD = '{"id":12345,"name":"a plain name","open":true,"sizes":[1,22,333,[]],"at":{"x":7,"y":80}},'


class Scalar:
    def __init__(self, size):
        self.size = size

    def weight(self):
        return self.size


class Group:
    def __init__(self, parts):
        self.parts = parts

    def weight(self):
        return 1 + sum(part.weight() for part in self.parts)


class Parser:
    def __init__(self, source):
        self.source = source

    def value(self, i):
        first = self.source[i]
        if first == "{":
            return self.members(i + 1, "}")
        if first == "[":
            return self.members(i + 1, "]")
        if first == '"':
            return self.quoted(i + 1)
        return (Scalar(1), i + 4) if first == "t" or first == "n" else self.digits(i)

    def members(self, i, closer):
        parts = []
        while (first := self.source[i]) != closer:
            if first == "," or first == ":":
                i += 1
            else:
                tree, i = self.value(i)
                parts.append(tree)
        return Group(parts), i + 1

    def quoted(self, start):
        i = start
        while self.source[i] != '"':
            i += 1
        return Scalar(len(self.source[start:i])), i + 1

    def digits(self, i):
        total = 0
        while (digit := "0123456789".find(self.source[i])) >= 0:
            total, i = total * 10 + digit, i + 1
        return Scalar(total), i


def run(limit):
    return Parser("[" + RECORD * limit + "null]").value(0)[0].weight()
