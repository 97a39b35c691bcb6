"""The parentheses of Arbor's .acc files. Arbor's Python module does not show what a decor holds, so it is read here."""

from __future__ import annotations

import math
import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field

MAX_DEPTH = 200
TOKEN = re.compile(r'\s+|;[^\n]*|[()]|"[^"]*"|[^\s()";]+|"')


class RefusalError(Exception):
    """Something in the input cannot be used. The message starts with its place."""


@contextmanager
def blamed_on(place: str) -> Iterator[None]:
    """Turns Arbor's complaints into refusals."""
    try:
        yield
    except (RuntimeError, ValueError, IndexError, KeyError, TypeError, ArithmeticError) as error:
        raise RefusalError(f"{place}: {str(error).strip()}") from error


@dataclass
class Form:
    """A list in parentheses, or a word. `text` is all of it as written."""

    source: str
    line: int
    text: str = ""
    items: list[Form] = field(default_factory=list)

    @property
    def place(self) -> str:
        return f"{self.source}:{self.line}"

    @property
    def head(self) -> str:
        return self.items[0].text if self.items else ""

    def refusal(self, cause: str) -> RefusalError:
        return RefusalError(f"{self.place}: {cause}")

    def arguments(self, least: int = 0, most: float = math.inf) -> list[Form]:
        if not least <= len(self.items) - 1 <= most:
            raise self.refusal(f"{self.brief()} has the wrong number of arguments")
        return self.items[1:]

    def brief(self) -> str:
        words = " ".join(self.text.split())
        return words if len(words) <= 60 else words[:57] + "..."

    def number(self) -> float:
        try:
            if math.isfinite(value := float(self.text)):
                return value
        except ValueError:
            pass
        raise self.refusal(f"{self.brief()} is not a number")

    def string(self) -> str:
        if not self.text.startswith('"'):
            raise self.refusal(f"{self.brief()} is not a name in quotes")
        return self.text[1:-1]

    def pair(self) -> tuple[Form, Form]:
        if len(self.items) != 2:
            raise self.refusal(f"{self.brief()} is not a pair")
        return self.items[0], self.items[1]


def parse(text: str, source: str) -> Form:
    """The one form that a file holds."""
    whole = Form(source, 1)
    open_forms, line = [(whole, 0)], 1
    for token in TOKEN.finditer(text):
        word = token[0]
        if word == '"' or (word == ")" and len(open_forms) == 1):
            raise RefusalError(f"{source}:{line}: this {word} has no partner")
        if word == ")":
            closed, start = open_forms.pop()
            closed.text = text[start : token.end()]
        elif not word.isspace() and not word.startswith(";"):
            form = Form(source, line, word)
            open_forms[-1][0].items.append(form)
            if word == "(":
                open_forms.append((form, token.start()))
            if len(open_forms) > MAX_DEPTH:
                raise form.refusal(f"this is nested deeper than the limit of {MAX_DEPTH}")
        line += word.count("\n")
    if len(open_forms) > 1:
        raise open_forms[-1][0].refusal("this ( is never closed; is the file cut short?")
    if len(whole.items) != 1 or whole.items[0].head != "arbor-component":
        raise RefusalError(f"{source} is not an .acc file, which holds one (arbor-component ...)")
    return whole.items[0]
