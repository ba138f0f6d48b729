import ast
from graphlib import TopologicalSorter
from pathlib import Path

import presymp

PACKAGE = Path(presymp.__file__).parent
LAYERS = [
    "core",
    "options",
    "distributions",
    "tabular",
    "registry",
    "estimators",
    "inference",
    "simulation",
    "synthesis",
    "sources",
    "decisions",
    "reproduction",
    "api",
    "views",
    "figures",
    "publishing",
    "cli",
]


def layer(name):
    return LAYERS.index(name)


def modules():
    for path in PACKAGE.rglob("*.py"):
        if path.parent != PACKAGE or not path.name.startswith("__"):
            yield (
                path,
                layer(path.relative_to(PACKAGE).parts[0]),
                ast.walk(ast.parse(path.read_text("utf-8"))),
            )


def test_imports_run_one_way():
    """Even those that only a type checker makes."""
    for path, own, nodes in modules():
        for node in nodes:
            if isinstance(node, ast.ImportFrom) and node.module.startswith("presymp."):
                assert layer(node.module.split(".")[1]) <= own, f"{path} imports {node.module}"


def test_no_modules_import_each_other_in_a_circle():
    imports = {}
    for path, _, nodes in modules():
        name = ".".join(path.relative_to(PACKAGE.parent).with_suffix("").parts)
        imports[name] = set()
        for node in nodes:
            if isinstance(node, ast.ImportFrom):
                imports[name] |= {node.module, *(f"{node.module}.{n.name}" for n in node.names)}
    TopologicalSorter(imports).prepare()
    by_name = [path.name for path, *_ in modules() if "import_module" in path.read_text("utf-8")]
    assert by_name == ["results.py"]


def test_only_the_command_line_prints_or_exits():
    for path, own, nodes in modules():
        calls = {ast.unparse(node.func) for node in nodes if isinstance(node, ast.Call)}
        assert own == layer("cli") or not calls & {"print", "exit", "sys.exit"}, path


def test_every_public_name_is_there_and_documented():
    manual = (PACKAGE.parent / "docs" / "python.md").read_text("utf-8")
    for name in presymp.__all__:
        assert getattr(presymp, name).__doc__
        assert name in manual


def test_compiled_code_uses_nothing_from_another_file():
    """numba would not renew its cache when that other file changed."""
    for path, _, nodes in modules():
        imported = {node.module for node in nodes if isinstance(node, ast.ImportFrom)}
        if "@compiled\n" in path.read_text("utf-8"):
            assert {name for name in imported if name.startswith("presymp")} == {
                "presymp.core.compiled"
            }


def is_text_or_sequence(node):
    literal = isinstance(node, ast.Constant) and isinstance(node.value, str)
    return literal or isinstance(node, ast.List | ast.Tuple | ast.JoinedStr)


def is_condition(node):
    called = isinstance(node, ast.Call) and ast.unparse(node.func) in ("bool", "any", "all")
    negated = isinstance(node, ast.UnaryOp) and isinstance(node.op, ast.Not)
    return called or negated or isinstance(node, ast.Compare | ast.BoolOp)


def test_nothing_is_multiplied_by_a_condition_in_place_of_an_if():
    for path, _, nodes in modules():
        for node in nodes:
            if isinstance(node, ast.BinOp) and isinstance(node.op, ast.Mult):
                dense = is_text_or_sequence(node.left) and is_condition(node.right)
                assert not dense, f"{path}:{node.lineno}"
