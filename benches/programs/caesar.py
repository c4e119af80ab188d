"""The cipher of Caesar, letter by letter."""


def cipher(text, shift):
    made = ""
    for letter in text:
        made += " " if letter == " " else chr((ord(letter) - 97 + shift) % 26 + 97)
    return made


def run(limit):
    text = "the quick brown fox jumps over the lazy dog and runs far away"
    for _ in range(limit):
        text = cipher(text, 3)
    return ord(text[4])
