"""Reads the CPLEX LP format. Every token is understood, or the file is refused."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from generators.numerics.errors import InputError
from lyapcheck.problems.files.draft import NAN, Draft
from lyapcheck.problems.files.text import MINUS_SIGNS, LineError, quote

SENSE = r"(?:min|max)(?:imi[sz]e|imum)?"
_HEADER = re.compile(
    rf"""\s*(?:(?P<objective>{SENSE})
    |(?P<constraints>(?:subject\s+to|such\s+that):?|s\.t\.:?|st\.?)
    |(?P<bounds>bounds?)
    |(?P<other>general\s+constraints|lazy\s+constraints|user\s+cuts|pwl(?:obj)?)
    |(?P<integers>gen(?:erals?)?|int(?:egers?)?|bin(?:ary|aries)?)
    |(?P<semi>semi-continuous|semis?)
    |(?P<sos>sos[12]?)
    |(?P<end>end))(?=\s|$)(?!\s*(?:[:<>=*^]|free\b))""",
    re.IGNORECASE | re.VERBOSE,
)
_UNSUPPORTED = {
    "semi": "semi-continuous variables",
    "sos": "special ordered sets (SOS)",
    "other": "general, lazy and piecewise-linear constraints and cuts",
}
_LETTER = r"[^\s+\-*^<>=:\[\]]"
_TOKEN = re.compile(
    rf"""(?P<label>{_LETTER}(?:{_LETTER}|\[[^\s\[\]]*\])*)\s*:
    |(?P<number>(?:\d+\.?\d*|\.\d+)(?:e[+-]?\d+)?|inf(?:inity)?(?!{_LETTER}))
    |(?P<arrow><?->)
    |(?P<L><=|=<|<)|(?P<G>>=|=>|>)|(?P<E>==?)
    |(?P<sign>[+-])
    |(?P<name>(?![./]){_LETTER}(?:{_LETTER}|\[[^\s\[\]*^]*\])*)
    |\S""",
    re.IGNORECASE | re.VERBOSE,
)
# Arithmetic that the format lacks, such as 2(x + y), x/2 or x², would pass for a name.
_ARITHMETIC = re.compile(r"^[(,]|;$|/[\d.]*$|[²³·×]")
_SYMBOLS = MINUS_SIGNS | str.maketrans({"≤": "<=", "≥": ">="})
_RELATIONS = ("L", "G", "E")
_REVERSED = {"L": "G", "G": "L", "E": "E"}


class _Token(NamedTuple):
    kind: str
    text: str
    line: int


def parse(lines: list[str]) -> Draft:
    code = [line.partition("\\")[0].translate(_SYMBOLS).strip() for line in lines]
    if not any(code):
        raise InputError("the model is empty: the file holds only comments.")
    if any(re.match(rf"{SENSE}\s*:.*;$", line, re.IGNORECASE) for line in code):
        raise InputError("this is lp_solve's LP format, not CPLEX's. Write it as MPS, with lp_solve -wfmps.")
    if not any(line.lower().split()[:1] == ["end"] for line in code):
        raise InputError("the file is truncated, or is not in CPLEX LP format: it has no End line.")
    try:
        draft = _LpReader(_tokens(code)).read()
    except LineError:
        for number, line in enumerate(code, 1):
            if name := re.match(r"([^\s:]*[-+*^<>=][^\s:]*):", line):
                fix = "Rename it, without any of + - * ^ < > =."
                raise LineError(number, f"the row's name {quote(name[1])} holds an operator. {fix}") from None
        raise
    for number, line in enumerate(lines, 1):
        if constant := re.search(r"\\\* constant term = (\S+) \*\\", line):
            left = f"GLPK left the objective's constant, {constant[1]}, in a comment on line {number}"
            draft.note("constant", f"{left}. It is not counted: add it to the objective.")
    return draft


def _tokens(lines: list[str]) -> Iterator[_Token]:
    last = ""
    for number, line in enumerate(lines, 1):
        header = _HEADER.match(line)
        # A keyword is a variable's name where a term is due, or where a sum goes on after it.
        if header and last not in ("sign", "*", "["):
            kind, rest = str(header.lastgroup), line[header.end() :]
            if kind in ("constraints", "bounds") or not last or not rest.lstrip().startswith(("+", "-")):
                yield _Token("section", kind if kind != "objective" else header[kind][:3].lower(), number)
                line, last = rest, "section"
        for match in _TOKEN.finditer(line):
            last = match.lastgroup or match[0]
            yield _Token(last, match["label"] or match[0], number)
    while True:
        yield _Token("nothing", "", len(lines) + 1)


class _LpReader:
    def __init__(self, tokens: Iterator[_Token]) -> None:
        self.draft = Draft()
        self.tokens = tokens
        self.next = next(tokens)

    def take(self, *kinds: str) -> _Token | None:
        """Returns the next token, if it is of one of these kinds."""
        token = self.next
        if token.kind not in kinds:
            return None
        self.draft.line, self.next = token.line, next(self.tokens)
        return token

    def need(self, what: str, *kinds: str) -> _Token:
        if token := self.take(*kinds):
            return token
        raise self.unexpected(what)

    def unexpected(self, what: str) -> LineError:
        self.draft.line = self.next.line
        if self.next.kind == "arrow":
            return self.draft.unsupported("indicator constraints")
        if NAN.fullmatch(self.next.text):
            self.draft.limit(self.next.text)
        found = "a new section" if self.next.kind == "section" else quote(self.next.text)
        return self.draft.error(f"expected {what}, but found {found}.")

    def read(self) -> Draft:
        draft = self.draft
        if self.next.kind != "section" or self.next.text not in ("min", "max"):
            raise self.unexpected("Minimize or Maximize")
        draft.sense = "maximise" if self.need("", "section").text == "max" else "minimise"
        self.take("label")
        draft.linear, draft.constant = self.expression(objective=True)
        seen: set[str] = set()
        while (section := self.need("+, - or a new section", "section").text) != "end":
            if section in ("min", "max") or (section == "constraints" and section in seen):
                raise draft.error("this section comes twice. Join the two, or delete one.")
            if section == "constraints" and seen:
                raise draft.error("the constraints must come straight after the objective.")
            seen.add(section)
            while self.next.kind != "section":
                if section == "constraints":
                    self.constraint()
                elif section == "bounds":
                    self.bound()
                elif section == "integers":
                    raise draft.integer(self.need("a variable", "name").text)
                else:
                    raise draft.unsupported(_UNSUPPORTED[section])
        if self.next.kind != "nothing":
            raise LineError(self.next.line, "there is more after End. Delete it, or move it before End.")
        if names := draft.negative_uppers():
            draft.note(
                "negative",
                f"{quote(names[0])} has a negative upper bound, and in LP format its lower bound stays at 0. "
                "Give it a lower bound, which may be -inf.",
            )
        return draft

    def sign(self) -> float:
        sign = 1.0
        while token := self.take("sign"):
            sign *= -1 if token.text == "-" else 1
        return sign

    def limit(self) -> float:
        return self.sign() * self.draft.limit(self.need("a number", "number").text)

    def variable(self) -> str:
        if NAN.fullmatch(self.next.text):
            raise self.unexpected("a variable")
        name = self.need("a variable", "name").text
        if _ARITHMETIC.search(name) or name.count("(") != name.count(")"):
            raise self.draft.error(
                f"{quote(name)} is not a variable's name. Write each term as a number and a name, "
                "as in 0.5 x, and a square as [ x^2 ] / 2."
            )
        return name

    def expression(self, *, objective: bool = False) -> tuple[dict[int, float], float]:
        """Reads a sum, and returns its coefficients and its constant. Quadratic terms go to the Hessian."""
        draft = self.draft
        terms: dict[int, float] = {}
        constant = 0.0
        more = self.next.kind not in ("section", *_RELATIONS)
        while more:
            factor = self.sign()
            if self.take("["):
                if not objective:
                    raise draft.unsupported("quadratic constraints")
                self.quadratic(factor)
            else:
                number = self.take("number")
                if number and not self.take("*") and self.next.kind != "name":
                    constant += factor * (draft.coefficient if objective else draft.limit)(number.text)
                else:
                    factor *= draft.coefficient(number.text) if number else 1.0
                    column = draft.column(self.variable())
                    terms[column] = terms.get(column, 0.0) + factor
                    if self.take("^", "*"):
                        raise draft.error("a quadratic term belongs in the objective, inside [ ] / 2.")
            more = self.next.kind == "sign"
        return terms, constant

    def quadratic(self, outer: float) -> None:
        draft = self.draft
        more = self.next.kind != "]"
        while more:
            factor = outer * self.sign()
            if number := self.take("number"):
                factor *= draft.coefficient(number.text)
                self.take("*")
            i = j = draft.column(self.variable())
            if self.need("^2 or a product", "^", "*").kind == "*":
                j = draft.column(self.variable())
            elif float(self.need("the power 2", "number").text) != 2:
                raise draft.error("the only power allowed is 2.")
            index = max(i, j), min(i, j)
            draft.hessian[index] = draft.hessian.get(index, 0.0) + (factor if i == j else factor / 2)
            more = self.next.kind == "sign"
        self.need("+, - or ]", "]")
        if not self.take("/") or float(self.need("2", "number").text) != 2:
            raise draft.error("the objective's [ ] must be followed by / 2. Double its terms, and add that.")

    def constraint(self) -> None:
        """Reads `sum ≤ number`, or `number ≤ sum ≤ number`, which makes two rows."""
        draft = self.draft
        label = self.take("label")
        terms, constant = self.expression()
        kind = self.need("+, -, <=, >= or =", *_RELATIONS).kind
        if terms:
            sides = [(kind, self.limit())]
        else:
            left = constant
            terms, constant = self.expression()
            if terms:
                if kind == "E" or not self.take(kind):
                    raise draft.error("put the variables on the left, and one number on the right.")
                sides = [(_REVERSED[kind], left), (kind, self.limit())]
            else:
                sides, constant = [(kind, constant)], left
        if self.next.line == draft.line and self.next.kind != "label":
            raise self.unexpected("the line to end after the one number on the right")
        draft.coefficient(str(constant))
        for relation, value in sides:
            row = draft.row(label.text if label else f"c{len(draft.rows) + 1}", relation)
            draft.side(row, value - constant)
            draft.matrix.update({(row, column): entry for column, entry in terms.items()})

    def bound(self) -> None:
        draft = self.draft
        sides = []
        if self.next.kind != "name":
            value = self.limit()
            sides.append((_REVERSED[self.need("<=, >= or =", *_RELATIONS).kind], value))
        name = self.variable()
        if name not in draft.columns:
            draft.note("unused", f"{quote(name)} appears only under Bounds. Check its spelling.")
            draft.column(name)
        if not sides and self.next.text.lower() == "free" and self.take("name"):
            sides = [("G", float("-inf")), ("L", float("inf"))]
        elif not sides or self.next.kind in _RELATIONS:
            sides.append((self.need("<=, >=, = or free", *_RELATIONS).kind, self.limit()))
        for kind, value in sides:
            draft.bound(name, None if kind == "L" else value, None if kind == "G" else value)
