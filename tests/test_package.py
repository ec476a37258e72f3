"""The package as a whole: its layers, its documentation, and how it starts and stops."""

import ast
import inspect
import subprocess
import sys
from pathlib import Path

import pytest

import sage_mvd

ROOT = Path(sage_mvd.__file__).parent

#: From the bottom up. A module imports only from its own layer and those before it.
LAYERS = [
    {"_sage", "_work", "_isolation", "_display", "errors"},
    {"linalg"},
    {"_checker", "witnesses"},
    {"algorithms"},
    {"low_rank"},
    {"rank"},
]


def layer(name):
    return next((level for level, names in enumerate(LAYERS) if name in names), len(LAYERS))


@pytest.mark.parametrize(
    "path", sorted(ROOT.rglob("*.py")), ids=lambda path: str(path.relative_to(ROOT))
)
def test_imports_point_down(path):
    parts = path.relative_to(ROOT).with_suffix("").parts
    for node in ast.walk(ast.parse(path.read_text())):
        if isinstance(node, ast.ImportFrom) and node.level == len(parts):
            names = (
                [node.module.split(".")[0]] if node.module else [alias.name for alias in node.names]
            )
            assert max(map(layer, names)) <= layer(parts[0])


def public_objects():
    for module in (sage_mvd, sage_mvd.io, sage_mvd.tensors, sage_mvd.witnesses):
        for name in module.__all__:
            yield name, (thing := getattr(module, name))
            members = vars(thing) if inspect.isclass(thing) else {}
            for member in (member for member in members if not member.startswith("_")):
                if inspect.isroutine(value := getattr(thing, member)) or isinstance(
                    value, property
                ):
                    yield f"{name}.{member}", value


def test_every_public_name_has_an_example():
    assert [name for name, thing in public_objects() if "sage: " not in (thing.__doc__ or "")] == []


def test_importing_without_sage_says_what_to_install():
    code = f"import sys; sys.path.insert(0, {str(ROOT.parent)!r}); import sage_mvd"
    blocker = "import sys; sys.modules.update(sage=None, passagemath_modules=None); "
    result = subprocess.run([sys.executable, "-c", blocker + code], capture_output=True, text=True)
    assert result.stderr.splitlines()[-1].startswith("ImportError: sage_mvd needs Sage: install")


INTERRUPTED = """
import gc, subprocess, os
from sage_mvd import tensors
from sage_mvd._sage import GF
T, D = tensors.planted(GF(2**61 - 1), (24, 24, 4), [2] * 12, seed=0)
before = T.decompose(), gc.get_threshold()
subprocess.Popen(["sh", "-c", f"sleep 0.3; kill -INT {os.getpid()}"])
try:
    for _ in range(200):
        T.decompose()
except KeyboardInterrupt:
    interrupted = True
print(interrupted and (T.decompose(), gc.get_threshold()) == before)
"""


def test_ctrl_c_stops_a_call_and_leaves_the_package_working():
    result = subprocess.run(
        [sys.executable, "-c", INTERRUPTED], capture_output=True, text=True, cwd=ROOT.parent
    )
    assert result.stdout.strip() == "True", result.stderr
