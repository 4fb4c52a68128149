"""A name for the engine's method, by which stored results are known to be current.

It is a hash of the package's syntax trees and tables, less what only people read: comments, docstrings,
layout, the annotations of functions, and messages. A message is any text in a `raise`, and any other text
with a space in it, unless the code somewhere compares it, looks it up or takes it apart.
"""

import ast
import hashlib
import os
from collections.abc import Iterable, Iterator
from contextlib import suppress
from itertools import chain
from pathlib import Path

# The functions and methods to which text is data.
READS_TEXT = {
    *("namedtuple", "einsum", "get", "pop", "setdefault", "index", "count", "split", "partition", "replace"),
    *("startswith", "endswith", "removeprefix", "removesuffix", "compile", "match", "fullmatch", "search"),
}
IGNORED_FIELDS = {"ctx", "kind", "returns", "type_comment"}


def _operands(node: ast.AST) -> list[ast.expr | None]:
    """Return the expressions whose text, if they are text, selects what a node does."""
    match node:
        case ast.Compare():
            return [node.left, *node.comparators]
        case ast.Subscript(slice=operand) | ast.MatchValue(value=operand):
            return [operand]
        case ast.Dict():
            return node.keys
        case ast.Call(func=ast.Attribute(attr=name, value=receiver)) if name in READS_TEXT:
            return [receiver, *node.args[: 1 if name in ("get", "pop", "setdefault") else None]]
        case ast.Call(func=ast.Name(id=name)) if name in READS_TEXT:
            return list(node.args)
    return []


def _items(nodes: Iterable[ast.expr | None]) -> Iterator[ast.expr]:
    for node in nodes:
        if isinstance(node, ast.Tuple | ast.List | ast.Set):
            yield from _items(node.elts)
        elif node:
            yield node


def _selectors(trees: Iterable[ast.AST]) -> set[ast.AST]:
    """Return the text that selects behaviour: directly, by being equal to such text, or as a constant."""
    nodes = [node for tree in trees for node in ast.walk(tree)]
    found = set(_items(operand for node in nodes for operand in _operands(node)))
    names = {name for node in found if (name := getattr(node, "id", getattr(node, "attr", ""))).isupper()}
    for node in nodes:
        if isinstance(node, ast.Assign | ast.AnnAssign):
            targets = _items(node.targets if isinstance(node, ast.Assign) else [node.target])
            if any(getattr(target, "id", None) in names for target in targets):
                found.update(_items([node.value]))
    texts = {node.value for node in found if isinstance(node, ast.Constant)}
    return {*found, *(node for node in nodes if isinstance(node, ast.Constant) and node.value in texts)}


def _has_space(node: ast.AST) -> bool:
    parts = node.values if isinstance(node, ast.JoinedStr) else [node]
    return any(isinstance(p, ast.Constant) and isinstance(p.value, str) and " " in p.value for p in parts)


def _outline(node: object, selectors: set[ast.AST]) -> str:
    """Spell out a syntax tree without its prose, and without the empty fields that a newer Python adds."""
    match node:
        case list():
            return "".join(_outline(each, selectors) for each in node)
        case ast.Expr(value=ast.Constant()):
            return ""
        case ast.Raise(exc=ast.Call(func=error)):
            return f"raise({_outline(error, selectors)})"
        case ast.arg():
            return f"arg({node.arg})"
        case ast.Constant() | ast.JoinedStr() if _has_space(node) and node not in selectors:
            return "message()"
        case ast.Constant():
            return f"constant({node.value!r})"
        case ast.AST():
            fields = (
                f"{name}={_outline(value, selectors)},"
                for name, value in ast.iter_fields(node)
                if name not in IGNORED_FIELDS and value not in (None, [])
            )
            if isinstance(node, ast.JoinedStr):  # it selects, so all of its text counts
                fields = (_outline(part, selectors | {part}) for part in node.values)
            return f"{type(node).__name__}({''.join(fields)})"
    return f"{node!r};"


def _hash(files: dict[str, str]) -> str:
    return hashlib.sha256("\0".join(chain(*sorted(files.items()))).encode()).hexdigest()[:16]


def _read(package: Path) -> dict[str, str]:
    files = {}
    for folder, folders, names in os.walk(package):
        folders[:] = [name for name in folders if name != "__pycache__"]
        for path in (Path(folder, name) for name in names if name.endswith((".py", ".csv"))):
            files[path.relative_to(package).as_posix()] = path.read_text(encoding="utf-8")
    return files


def fingerprint(package: Path) -> str:
    """Hash what can change a number in a package's code and tables."""
    files = _read(package)
    trees = {name: ast.parse(text) for name, text in files.items() if name.endswith(".py")}
    selectors = _selectors(trees.values())
    for name, text in files.items():
        rows = (line for line in text.splitlines() if not line.startswith("#"))
        files[name] = _outline(trees[name], selectors) if name in trees else "\n".join(rows)
    return _hash(files)


def cached_fingerprint(package: Path) -> str:
    """Parsing would double the time of an import, so the last answer is kept beside numba's cache."""
    cache = Path(os.environ.get("NUMBA_CACHE_DIR") or package / "__pycache__") / "hazard-method"
    text_hash = _hash(_read(package))
    with suppress(OSError, ValueError):
        method, made_from = cache.read_text().split()
        if made_from == text_hash:
            return method
    method = fingerprint(package)
    with suppress(OSError):
        cache.parent.mkdir(exist_ok=True)
        cache.write_text(f"{method} {text_hash}")
    return method


METHOD = cached_fingerprint(Path(__file__).parent)
