"""A plug-in's file and the user's modules that it imports, read once and then run from memory.

So an edit cannot reach a job that is under way, and two plug-ins never share a module.
"""

from __future__ import annotations

import ast
import builtins
import hashlib
import importlib.util
import os
import sys
import sysconfig
import types
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from importlib.machinery import EXTENSION_SUFFIXES, ModuleSpec, PathFinder
from pathlib import Path
from typing import Any, NamedTuple

from motiontool.errors import PLUGIN_PACKAGE, InputError


class Module(NamedTuple):
    """`folders` is None unless it is a package. A namespace package has no file."""

    file: str
    text: bytes
    folders: list[str] | None = None


class PluginSource(NamedTuple):
    """`name` is the file as the user wrote it."""

    name: str
    main: Module
    modules: dict[str, Module]

    @property
    def fingerprint(self) -> str:
        texts = [self.main.text, *((name, module.text) for name, module in sorted(self.modules.items()))]
        return hashlib.sha256(repr(texts).encode()).hexdigest()


def read_plugin(path: Path) -> PluginSource:
    try:
        main = Module(str(path.absolute()), path.read_bytes())
    except OSError as error:
        raise InputError(f"The plug-in {path} cannot be read: {error.strerror}. Check its name.") from None
    modules: dict[str, Module] = {}
    waiting, tried = list(_imports(main.text, "")), {"motiontool"}
    while waiting:
        parts = waiting.pop().split(".")
        for name in (".".join(parts[:count]) for count in range(1, len(parts) + 1)):
            if name not in tried and (module := _users_module(name, modules, path.absolute().parent)):
                modules[name] = module
                waiting += _imports(module.text, name if module.folders is not None else name.rpartition(".")[0])
            tried.add(name)
    return PluginSource(str(path), main, modules)


def _imports(text: bytes, package: str) -> Iterator[str]:
    """Every name that may be a module which this text imports, within functions too."""
    try:
        nodes = ast.walk(ast.parse(text))
    except (SyntaxError, ValueError):
        return  # Running it will tell.
    for node in nodes:
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            with suppress(ImportError):
                base = importlib.util.resolve_name("." * node.level + (node.module or ""), package)
                yield from (f"{base}.{alias.name}" for alias in node.names)


def _users_module(name: str, known: dict[str, Module], home: Path) -> Module | None:
    """None for what is installed, built in, compiled or missing."""
    parent, _, last = name.rpartition(".")
    spec = None
    if parent:
        spec = PathFinder.find_spec(last, known[parent].folders or []) if parent in known else None
    else:
        beside = PathFinder.find_spec(name, [str(home)])
        with suppress(ImportError, ValueError):
            spec = beside if beside and beside.origin else importlib.util.find_spec(name) or beside
    if spec is None:
        return None
    folders = None if spec.submodule_search_locations is None else list(spec.submodule_search_locations)
    places = [Path(place).absolute() for place in folders or [spec.origin or ""]]
    if any(map(_is_installed, places)) or not (spec.origin is None or spec.origin.endswith(".py")):
        return None
    if not parent and any(
        file.name.endswith(tuple(EXTENSION_SUFFIXES)) for place in places for file in place.glob("*")
    ):
        return None  # Compiled code cannot be loaded twice.
    return Module(spec.origin or "", Path(spec.origin).read_bytes() if spec.origin else b"", folders)


def _is_installed(path: Path) -> bool:
    return path.is_relative_to(sysconfig.get_path("stdlib")) or bool(
        {"site-packages", "dist-packages"} & set(path.parts)
    )


class _Importer:
    """Gives the plug-in its modules from memory, within a package of their own."""

    def __init__(self, plugin: PluginSource) -> None:
        self.modules, self.package = plugin.modules, PLUGIN_PACKAGE + os.urandom(6).hex()
        self.builtins = {**vars(builtins), "__import__": self.import_}

    def import_(
        self, name: str, scope: Any = None, names: Any = None, fromlist: Sequence[str] = (), level: int = 0
    ) -> Any:
        top = name.partition(".")[0]
        if level or top not in self.modules:
            return builtins.__import__(name, scope, names, fromlist, level)
        module = builtins.__import__(f"{self.package}.{name}", scope, names, fromlist or ["__name__"])
        return module if fromlist else sys.modules[f"{self.package}.{top}"]

    def find_spec(self, name: str, path: object = None, target: object = None) -> ModuleSpec | None:
        package, _, rest = name.partition(".")
        if package != self.package or rest not in self.modules:
            return None
        loader: Any = self
        spec = ModuleSpec(name, loader)
        spec.submodule_search_locations = self.modules[rest].folders
        return spec

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: types.ModuleType) -> None:
        source = self.modules[module.__name__.partition(".")[2]]
        self.run(module, source, source.file)

    def run(self, module: types.ModuleType, source: Module, shown_name: str) -> None:
        vars(module).update(__file__=source.file, __builtins__=self.builtins)
        exec(compile(source.text, shown_name, "exec", dont_inherit=True), vars(module))


@contextmanager
def running(plugin: PluginSource) -> Iterator[Callable[[], None]]:
    """The function runs the plug-in's file. Its modules last until the context ends."""
    importer: Any = _Importer(plugin)
    module = sys.modules[importer.package] = types.ModuleType(importer.package)
    module.__path__ = []
    home = str(Path(plugin.main.file).parent)
    sys.meta_path.insert(0, importer)
    sys.path.append(home)  # For compiled modules, and for imports by a computed name.
    try:
        yield lambda: importer.run(module, plugin.main, plugin.name)
    finally:
        sys.path.remove(home)
        sys.meta_path.remove(importer)
        for name in [name for name in list(sys.modules) if name.partition(".")[0] == importer.package]:
            del sys.modules[name]
