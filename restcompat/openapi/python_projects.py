"""Finds web apps in Python source. The code is read, never run."""

import ast
import re
from collections.abc import Sequence

from restcompat.files.tree import File

APP_REFERENCE = r"\w+(\.\w+)*:\w+(\.\w+)*(\(\))?"


def import_folder(root: File, file: File) -> File:
    """The folder that holds the outermost package."""
    folder = file.parent
    while folder != root and (folder / "__init__.py").is_file():
        folder = folder.parent
    if folder != file.parent:
        return folder
    # Without `__init__.py`, one folder below the top is most likely a package all the same.
    is_package = folder.parent in (root, root / "src") and folder.name != "src" and folder.name.isidentifier()
    return folder.parent if is_package and folder != root else folder


def apps_in(file: File) -> list[str]:
    """The module's variables that hold an app, or failing those, its functions that make one."""
    source = file.read_bytes()
    try:
        statements = ast.parse(source).body if b"FastAPI" in source else []
    except (SyntaxError, ValueError):
        return []
    factories = [
        function
        for function in statements
        if isinstance(function, ast.FunctionDef) and any(_callee(node) == "FastAPI" for node in ast.walk(function))
    ]
    makers = {"FastAPI", *(function.name for function in factories)}
    variables = [
        target.id
        for statement in statements
        if isinstance(statement, ast.Assign | ast.AnnAssign) and _callee(statement.value) in makers
        for target in (statement.targets if isinstance(statement, ast.Assign) else [statement.target])
        if isinstance(target, ast.Name)
    ]
    return variables or [one.name for one in factories if len(one.args.args) == len(one.args.defaults)][:1]


def _callee(node: ast.AST | None) -> str | None:
    function = node.func if isinstance(node, ast.Call) else None
    return function.id if isinstance(function, ast.Name) else getattr(function, "attr", None)


def runs_spectacular(file: File, files: Sequence[File]) -> bool:
    """Whether this is the `manage.py` of a Django project that lists drf-spectacular among its apps."""
    if file.name != "manage.py":
        return False
    modules = (other for other in files if other.has_suffix(".py") and other.is_within(file.parent))
    return any(re.search(rb"""["']drf_spectacular["']""", module.read_bytes()) for module in modules)
