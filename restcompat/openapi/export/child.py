"""Imports an app and saves its OpenAPI document. Usage: python child.py MODULE:ATTRIBUTE OUTPUT SECONDS

The project's own interpreter runs this file, so it uses only the standard library, as Python 3.8 has it.
"""

from __future__ import annotations

import importlib
import inspect
import json
import os
import sys
import threading
import traceback
from typing import Any

_BUILT_IN_PAGES = ("openapi", "swagger_ui_html", "swagger_ui_redirect", "redoc_html")


class NotAnAppError(Exception):
    pass


def export(reference: str) -> dict[str, Any]:
    module_name, _, attribute = reference.partition(":")
    module = importlib.import_module(module_name)
    app = find_app(module, attribute)
    routes = routes_of(app)
    return {
        "document": app.openapi(),
        "module": getattr(module, "__file__", None),
        "endpoints": [place for route in routes for place in places_of(route)],
        "classes": project_classes(),
        "hidden": [route.path for route in routes if is_hidden(route)],
        "mounts": [getattr(route, "path", None) or "/" for route in routes if is_mounted_app(route)],
    }


def find_app(module: Any, attribute: str) -> Any:
    found = module
    for name in attribute.replace("()", "").split("."):
        if not hasattr(found, name):
            apps = [key for key, value in vars(module).items() if has_document(value)]
            hint = f'; did you mean "{apps[0]}"?' if apps else ""
            raise NotAnAppError(f'{module.__name__} has no attribute "{attribute}"{hint}')
        found = getattr(found, name)
    if inspect.isfunction(found):
        found = found()
    # Middleware keeps the app that it wraps in `app`.
    while not has_document(found) and getattr(found, "app", found) is not found:
        found = found.app
    if not has_document(found):
        raise NotAnAppError(
            f'"{attribute}" is of the type {type(found).__name__}, which has no openapi() method; '
            "for frameworks other than FastAPI, give a `command` that prints the document"
        )
    return found


def has_document(candidate: Any) -> bool:
    return callable(getattr(type(candidate), "openapi", None))


def routes_of(app: Any) -> list[Any]:
    """Newer releases of FastAPI keep included routers nested."""
    flatten = getattr(sys.modules.get("fastapi.routing"), "iter_route_contexts", list)
    return list(flatten(getattr(app, "routes", [])))


def places_of(route: Any) -> list[list[Any]]:
    endpoint = getattr(route, "endpoint", None)
    code = getattr(endpoint and inspect.unwrap(endpoint), "__code__", None)
    if code is None or not is_in_project(code.co_filename):
        return []
    methods = getattr(route, "methods", None) or []
    return [[route.path_format, method.lower(), code.co_filename, code.co_firstlineno] for method in methods]


def is_hidden(route: Any) -> bool:
    return getattr(route, "include_in_schema", True) is False and route.name not in _BUILT_IN_PAGES


def is_mounted_app(route: Any) -> bool:
    is_wsgi = "WSGI" in type(getattr(route, "app", None)).__name__
    return is_wsgi or bool(getattr(route, "routes", None))


def project_classes() -> dict[str, str]:
    """The file that defines each class. Components are named after classes."""
    found = {}
    for name, module in sorted(sys.modules.copy().items(), key=lambda entry: entry[0]):
        members = getattr(module, "__dict__", {})
        if isinstance(members.get("__file__"), str) and is_in_project(members["__file__"]):
            for key, value in members.items():
                if issubclass(type(value), type) and value.__module__ == name:
                    found[key] = members["__file__"]
    return found


def is_in_project(file: str) -> bool:
    return file.startswith(PROJECT + os.sep) and "site-packages" not in file and file != __file__


def failure(error: BaseException) -> dict[str, Any]:
    if isinstance(error, NotAnAppError):
        return {"error": str(error)}
    frames = [(frame.filename, frame.lineno) for frame in traceback.extract_tb(error.__traceback__)]
    if isinstance(error, SyntaxError) and error.filename:
        frames.append((error.filename, error.lineno))
    own = [frame for frame in frames if is_in_project(frame[0])]
    cause = f"{type(error).__name__}: {error}"
    if isinstance(error, SystemExit):
        cause = f"it called sys.exit({error.code!r}) before there was a document"
    return {"error": cause, "place": own[-1] if own else None, "missing": isinstance(error, ModuleNotFoundError)}


def say_where_it_waits(thread: int) -> None:
    """Runs shortly before the time limit. The end of stderr goes into the message."""
    own = [frame for frame in traceback.extract_stack(sys._current_frames()[thread]) if is_in_project(frame.filename)]
    if own:
        place = f"{os.path.relpath(own[-1].filename, PROJECT)}:{own[-1].lineno}"
        print(f"It was waiting at {place}: {own[-1].line}", file=sys.__stderr__, flush=True)


def main(reference: str, output: str, seconds: str) -> None:
    watch = threading.Timer(float(seconds) * 0.75, say_where_it_waits, [threading.get_ident()])
    watch.daemon = True
    watch.start()
    here = os.path.dirname(os.path.abspath(__file__))
    sys.path[:] = [PROJECT, *(entry for entry in sys.path if entry != here), os.path.join(PROJECT, "src")]
    sys.argv[:] = [reference]
    try:
        text = json.dumps(export(reference), allow_nan=False)
    except BaseException as error:
        text = json.dumps(failure(error))
    with open(output, "w", encoding="utf-8") as stream:
        stream.write(text)
    # An ordinary exit would wait for the threads that the app has started.
    os._exit(0)


PROJECT = os.getcwd()

if __name__ == "__main__":
    main(*sys.argv[1:])
