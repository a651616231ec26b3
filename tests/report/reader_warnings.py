"""Every sentence that a reader can store as a warning, found in the readers' source."""

import ast
import re
from pathlib import Path


def sentences(folder: Path) -> set[str]:
    """Give each with 7 for its values. Functions that feed a list of warnings are followed."""
    trees = [ast.parse(path.read_text(encoding="utf-8")) for path in folder.rglob("*.py")]
    nodes = [node for tree in trees for node in ast.walk(tree)]
    feeding = [value for node in nodes for value in _given_as_warning(node)]
    called = {
        ast.unparse(node.func).rpartition(".")[2]
        for value in feeding
        for node in ast.walk(value)
        if isinstance(node, ast.Call)
    }
    # One that returns a list of text may hand it on under another name.
    for function in nodes:
        if isinstance(function, ast.FunctionDef) and (
            function.name in called or function.name.startswith("check_")
        ):
            returns = ast.unparse(function.returns) if function.returns else ""
            if re.search(r"(list|Iterator)\[str\]\]?$", returns):
                given = (n for n in ast.walk(function) if isinstance(n, ast.Return | ast.Yield))
                feeding += [node.value for node in given if node.value]
    texts = (text for value in feeding for text in _texts(value))
    return {text for text in texts if text.endswith((".", "?")) and len(text.split()) > 4}


def _given_as_warning(node):
    match node:
        case ast.Call(func=ast.Attribute(value=owner, attr="append" | "extend")):
            return node.args if "warning" in ast.unparse(owner) else []
        case ast.Assign(targets=[ast.Tuple(elts=names)], value=ast.Tuple(elts=values)):
            return [v for n, v in zip(names, values, strict=True) if "warning" in ast.unparse(n)]
        case ast.FunctionDef(name="warnings"):
            return node.body[1:]
        case ast.Assign(targets=[target]) | ast.AugAssign(target=target):
            return [node.value] if "warning" in ast.unparse(target) else []
        case ast.keyword(arg="warnings"):
            return [node.value]
    return []


def _texts(node):
    if isinstance(node, ast.JoinedStr):
        yield "".join(part.value if isinstance(part, ast.Constant) else "7" for part in node.values)
    elif isinstance(node, ast.Constant) and isinstance(node.value, str):
        yield node.value
    else:
        for child in ast.iter_child_nodes(node):
            yield from _texts(child)
