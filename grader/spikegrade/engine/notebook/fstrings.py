"""Reading an f-string by the rules of Python 3.12, in which a field holds any expression."""

import ast
import re

STRING_START = r"""(?<!\w)(?i:[rbuf]|[bf]r|r[bf])?(?:'''|\"\"\"|'|")|'''|\"\"\"|'|\""""
_IN_EXPRESSION = re.compile(rf"{STRING_START}|#[^\n]*|[=!<>]=|[][(){{}}:!=]")
_ESCAPE = re.compile(r"\\(N\{[^}]*\}|x\w{2}|u\w{4}|U\w{8}|[0-7]{1,3}|[^{}])")
_BLANK = re.compile(r"(?:\s|#[^\n]*\n)*")
_COMMENT = re.compile(rf"({STRING_START}).*?\1|#[^\n]*", re.DOTALL)


def is_formatted(opening: str) -> bool:
    return "f" in opening.lower()


def end_of_plain(source: str, start: int, opening: str) -> int | None:
    """Where a string without fields ends, given where its text starts."""
    quote = opening.lstrip("rbufRBUF")
    other = r"[^\\]" if len(quote) == 3 else r"[^\\\n]"
    found = re.compile(rf"(?:\\.|{other})*?{quote}", re.DOTALL).match(source, start)
    return found.end() if found else None


class FString:
    """The tree and the end of the f-string whose text starts at `start`, or a SyntaxError."""

    def __init__(self, source: str, start: int, opening: str) -> None:
        self._source, self.end = source, start
        self._quote, self._is_raw = opening.lstrip("rfRF"), "r" in opening.lower()
        self.tree = self._text(self._quote)

    def _skip(self, text: str) -> bool:
        found = self._source.startswith(text, self.end)
        self.end += found * len(text)
        return found

    def _skip_blanks(self) -> None:
        self.end += len(_BLANK.match(self._source, self.end)[0])  # type: ignore[index]

    def _text(self, closing: str) -> ast.JoinedStr:
        """Up to the closing quote, or to the brace that ends a format."""
        parts: list[ast.expr] = []
        is_format, text = closing == "}", ""
        while not self._skip(closing):
            character = self._source[self.end : self.end + 1]
            if character == "\\" and (escape := self._escape()) is not None:
                text += escape
            elif not is_format and (self._skip("{{") or self._skip("}}")):
                text += character
            elif self._skip("{"):
                parts += [ast.Constant(text), *self._field()]
                text = ""
            elif character == "\n" and len(self._quote) == 1 and is_format:
                self._skip_blanks()
            elif (
                character in ("", "}")
                or (character == "\n" and len(self._quote) == 1)
                or self._source.startswith(self._quote, self.end)
            ):
                raise SyntaxError("unterminated f-string")
            else:
                text += character
                self.end += 1
        parts.append(ast.Constant(text))
        return ast.JoinedStr([part for part in parts if getattr(part, "value", None) != ""])

    def _escape(self) -> str | None:
        if not (found := _ESCAPE.match(self._source, self.end)):
            return None
        if self._is_raw:
            self.end += 2
            return found[0][:2]
        self.end = found.end()
        return ast.literal_eval(f"'{found[0]}'")

    def _field(self) -> list[ast.expr]:
        start = self.end
        value = self._expression()
        label: list[ast.expr] = []
        if self._skip("="):
            self._skip_blanks()
            text = self._source[start : self.end]
            label = [ast.Constant(_COMMENT.sub(lambda m: m[0] if m[1] else "", text))]
        conversion = next((ord(c) for c in "rsa" if self._skip("!" + c)), -1)
        self._skip_blanks()
        if self._skip(":"):
            return [*label, ast.FormattedValue(value, conversion, self._text("}"))]
        if not self._skip("}"):
            raise SyntaxError("f-string: expecting '}'")
        conversion = ord("r") if label and conversion < 0 else conversion
        return [*label, ast.FormattedValue(value, conversion, None)]

    def _expression(self) -> ast.expr:
        source, start, depth = self._source, self.end, 0
        code, copied, inner = "", start, Placeholders()
        while found := _IN_EXPRESSION.search(source, self.end):
            token, self.end = found[0], found.end()
            if token[0] != "#" and token[-1] in "'\"":
                if is_formatted(token):
                    nested = FString(source, self.end, token)
                    self.end = nested.end
                    code += source[copied : found.start()]
                    code += inner.for_tree(nested.tree, source.count("\n", found.start(), self.end))
                    copied = self.end
                else:
                    self.end = end_of_plain(source, self.end, token) or len(source)
            elif depth == 0 and token in ("}", ":", "!", "="):
                self.end = found.start()
                if _BLANK.fullmatch(source, start, self.end):
                    break
                tree = ast.parse(f"({code}{source[copied : self.end]}\n)", mode="eval").body
                return inner.visit(ast.increment_lineno(tree, source.count("\n", 0, start)))
            elif token in ("(", "[", "{", ")", "]", "}"):
                depth += 1 if token in "([{" else -1
                if depth < 0:
                    break
        raise SyntaxError("f-string: expecting an expression")


class Placeholders(ast.NodeTransformer):
    """Simple f-strings that stand for others while the code around them is parsed."""

    def __init__(self) -> None:
        self._trees: dict[str, ast.JoinedStr] = {}

    def for_tree(self, tree: ast.JoinedStr, newlines: int) -> str:
        name = f"__fstring_{len(self._trees)}__"
        self._trees[name] = tree
        return f'f"{{{name}}}"' + (" \\\n" * newlines + ' ""' if newlines else "")

    def visit_JoinedStr(self, node: ast.JoinedStr) -> ast.JoinedStr:
        parts: list[ast.expr] = []
        for part in node.values:
            match part:
                case ast.FormattedValue(ast.Name(name)) if name in self._trees:
                    parts += self._trees[name].values
                case _:
                    parts.append(part)
        node.values = parts
        return ast.fix_missing_locations(node)
