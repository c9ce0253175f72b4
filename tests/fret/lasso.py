"""FRET's stored formulas and Lustre definitions, evaluated on a trace that loops."""

import operator
import re
from collections.abc import Callable
from fractions import Fraction
from functools import cache

Tree = tuple
Value = bool | Fraction

TOKEN = re.compile(r"\[[^\]]*\]|\d+\.?\d*(?:[eE]-?\d+)?|\w+|<->|->|=>|<=|>=|!=|<>|\S")
SPELLINGS = {"and": "&", "or": "|", "not": "!", "<>": "!=", "TRUE": "true", "FALSE": "false", "LAST": "false"}
LEVELS = ["<->", "-> =>", "xor", "|", "&", "U V S", "", "< <= > >= = !=", "+ -", "* /"]
INFIX = {word: level for level, words in enumerate(LEVELS) for word in words.split()}
POINTWISE: dict[str, Callable] = {
    "<->": operator.eq, "=>": lambda p, q: not p or q, "xor": operator.ne, "|": operator.or_, "&": operator.and_,
    "<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge, "=": operator.eq, "!=": operator.ne,
    "+": operator.add, "-": operator.sub, "*": operator.mul, "/": lambda a, b: a / b if b else Fraction(0),
    "!": operator.not_, "neg": operator.neg, "absReal": abs, "absInt": abs, "minReal": min, "maxReal": max,
    "ite": lambda c, a, b: a if c else b,
}  # fmt: skip


@cache
def parse(text: str, is_lustre: bool = False) -> Tree:
    tokens = [SPELLINGS.get(token, token) for token in reversed(TOKEN.findall(text))]

    def window() -> tuple[int, int] | None:
        if not tokens[-1].startswith("["):
            return None
        inside = tokens.pop()[1:-1]
        bounds = [sum(map(int, bound.split("+"))) for bound in inside.lstrip("<=").split(",")]
        lo = 0 if inside[0] == "<" else bounds[0]
        return lo, bounds[-1] - (inside[0] == "<" and inside[1] != "=")

    def skipping(tree: Tree) -> Tree:
        tokens.pop()
        return tree

    def operand() -> Tree:
        word = tokens.pop()
        if word == "(":
            return skipping(expression(0))
        if word == "if":
            return "ite", skipping(expression(0)), skipping(expression(0)), expression(0)
        if word in ("-", "pre"):
            return "neg" if word == "-" else word, operand()
        if word == "!":
            return word, expression(LEVELS.index(""))
        if word in "GFXYZHO" and len(word) == 1:
            return word, window(), expression(LEVELS.index(""))
        if word[0].isdigit() or word in ("true", "false"):
            return "constant", word
        if not tokens or tokens[-1] != "(":
            return "name", word
        arguments = []
        while tokens.pop() != ")":
            arguments.append(expression(0))
        return word, *arguments

    def expression(lowest: int) -> Tree:
        left = operand()
        while tokens and INFIX.get(tokens[-1], -1) >= lowest:
            word = tokens.pop()
            right = expression(INFIX[word] + (word not in ("->", "=>")))
            left = ("=>" if word == "->" and not is_lustre else word, left, right)
        return left

    tree = expression(0)
    assert not tokens, text
    return tree


class Lasso:
    """Columns of one length, after whose last row `start` comes again. The prefix must be so long
    that every past operator has settled."""

    def __init__(self, columns: dict[str, list[Value]], start: int, length: int) -> None:
        self.columns, self.start, self.length = columns, start, length
        self.values = cache(self._values)

    def after(self, step: int, distance: int = 1) -> int:
        step += distance
        return step if step < self.length else self.start + (step - self.start) % (self.length - self.start)

    def define(self, definitions: dict[str, Tree]) -> None:
        """Adds a column for each internal variable, a step at a time since it may read its past."""

        @cache
        def at(name: str, step: int) -> Value:
            return lustre(definitions[name], step) if name in definitions else self.columns[name][step]

        def lustre(tree: Tree, step: int) -> Value:
            match tree:
                case "name", name:
                    return at(name, step)
                case "constant", _:
                    return self.values(tree)[0]
                case "->", first, later:
                    return lustre(later if step else first, step)
                case "pre", operand:
                    return lustre(operand, step - 1)
            return POINTWISE[tree[0]](*(lustre(part, step) for part in tree[1:]))

        self.columns |= {name: [at(name, step) for step in range(self.length)] for name in definitions}

    def _values(self, tree: Tree) -> list[Value]:
        steps = range(self.length)
        match tree:
            case "name", "FTP":
                return [step == 0 for step in steps]
            case "name", name:
                return self.columns[name]
            case "constant", text:
                return [text == "true" if text.isalpha() else Fraction(text)] * self.length
            case "preBool" | "preInt" | "preReal", first, operand:
                return self.values(first)[:1] + self.values(operand)[:-1]
            case "persisted", ("constant", count), operand:
                held = self.values(("H", (0, int(count)), operand))
                return [step >= int(count) and held[step] for step in steps]
            case "Y" | "Z", _, operand:
                return [tree[0] == "Z"] + self.values(operand)[:-1]
            case "X", _, operand:
                return self.values(("F", (1, 1), operand))
            case "G" | "H", window, operand:
                return self.values(("!", ("F" if tree[0] == "G" else "O", window, ("!", operand))))
            case "F" | "O", None, operand:
                return self.values(("U" if tree[0] == "F" else "S", ("constant", "true"), operand))
            case "F", (lo, hi), operand:
                p = self.values(operand)
                return [any(p[self.after(step, d)] for d in range(lo, hi + 1)) for step in steps]
            case "O", (lo, hi), operand:
                p = self.values(operand)
                return [any(p[max(0, step - hi) : max(0, step - lo + 1)]) for step in steps]
            case "V", left, right:
                return self.values(("!", ("U", ("!", left), ("!", right))))
            case "U" | "S", left, right:
                p, q, result, holds = self.values(left), self.values(right), [False] * self.length, False
                for step in steps if tree[0] == "S" else [*steps, *steps[self.start :]][::-1]:
                    result[step] = holds = q[step] or p[step] and holds
                return result
        return list(map(POINTWISE[tree[0]], *map(self.values, tree[1:])))
