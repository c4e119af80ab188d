"""Building a text, splitting it and joining it."""


def run(limit):
    text, i = "", 0
    while i < limit:
        text += "word "
        i += 1
    return len("-".join(list(map(lambda word: word.upper(), text.split(" ")))))
