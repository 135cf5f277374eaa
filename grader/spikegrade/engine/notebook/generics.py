"""Type parameters and `type` statements, in terms that Python 3.10 has."""

import ast

# The value is worked out when it is asked for, so that it may mention the alias itself.
_ALIAS = """__import__("builtins").type("TypeAliasType", (), {{
    "__value__": __import__("builtins").property(lambda _: ...),
    "__name__": {name!r},
    "__repr__": lambda _: {name!r},
    "__getitem__": lambda alias, item: __import__("types").GenericAlias(alias, item),
    "__or__": lambda alias, other: __import__("typing").Any,
    "__ror__": lambda alias, other: __import__("typing").Any,
}})()"""
_SUBSCRIPTABLE = '__class_getitem__ = classmethod(__import__("types").GenericAlias)'
_KINDS = {"": "TypeVar", "*": "TypeVarTuple", "**": "ParamSpec"}


def _parsed(code: str, like: ast.AST) -> ast.Module:
    tree = ast.parse(code)
    for node in ast.walk(tree):
        ast.copy_location(node, like)
    return tree


class Generics(ast.NodeTransformer):
    """Completes the definitions whose type parameters were cut out of the source.

    No parameter becomes a global: a notebook's own `T` is usually a duration.
    """

    def __init__(self) -> None:
        self.declared: dict[tuple[int, str], list[str]] = {}  # by line and name; `*Ts`, `**P`

    def visit_FunctionDef(self, node: ast.FunctionDef | ast.AsyncFunctionDef) -> ast.AST:
        self.generic_visit(node)
        if declared := self.declared.get((node.lineno, node.name)):
            for argument in ast.walk(node.args):
                if isinstance(argument, ast.arg) and argument.annotation:
                    argument.annotation = _Variables(declared).visit(argument.annotation)
            node.returns = node.returns and _Variables(declared).visit(node.returns)
            inside = _Variables(declared).unless_bound_in(node)
            node.body = [inside.visit(statement) for statement in node.body]
        return node

    visit_AsyncFunctionDef = visit_FunctionDef

    def visit_ClassDef(self, node: ast.ClassDef) -> ast.AST:
        self.generic_visit(node)
        if declared := self.declared.get((node.lineno, node.name)):
            variables = _Variables(declared)
            node.bases = [variables.visit(base) for base in node.bases]
            node.body = [variables.visit(statement) for statement in node.body]
            node.body += _parsed(_SUBSCRIPTABLE, node).body
        return node

    def visit_Assign(self, node: ast.Assign) -> ast.AST:
        match node.targets:
            case [ast.Name(name)] if (node.lineno, name) in self.declared:
                value = _Variables(self.declared[node.lineno, name]).visit(node.value)
                [statement] = _parsed(_ALIAS.format(name=name), node).body
                assert isinstance(statement, ast.Expr)
                node.value = statement.value
                for part in list(ast.walk(statement)):
                    if isinstance(part, ast.Lambda) and getattr(part.body, "value", None) is ...:
                        part.body = value
        return node


class _Variables(ast.NodeTransformer):
    """Puts a new type variable in the place of each use of a type parameter."""

    def __init__(self, declared: list[str]) -> None:
        self._declared = declared
        self._kinds = {name.lstrip("*"): _KINDS["*" * name.count("*")] for name in declared}

    def unless_bound_in(self, function: ast.AST) -> "_Variables":
        bound = set()
        for node in ast.walk(function):
            match node:
                case ast.arg(name) | ast.Name(name, ast.Store()):
                    bound.add(name)
        return _Variables([name for name in self._declared if name.lstrip("*") not in bound])

    def visit_FunctionDef(self, node: ast.FunctionDef) -> ast.AST:
        self.visit(node.args)
        node.returns = node.returns and self.visit(node.returns)
        inside = self.unless_bound_in(node)
        node.body = [inside.visit(statement) for statement in node.body]
        return node

    def visit_Name(self, node: ast.Name) -> ast.AST:
        if node.id not in self._kinds or not isinstance(node.ctx, ast.Load):
            return node
        code = f"__import__('typing').{self._kinds[node.id]}({node.id!r})"
        [statement] = _parsed(code, node).body
        assert isinstance(statement, ast.Expr)
        return statement.value
