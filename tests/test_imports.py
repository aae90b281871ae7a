import ast

from tests.support import ROOT

SHARING_SCIPY = {"scipy", "sklearn", "numba"}


def imported_outside_the_lock(node):
    if isinstance(node, ast.With) and ast.unparse(node.items[0]) == "import_lock":
        return
    if isinstance(node, ast.If) and ast.unparse(node.test) == "TYPE_CHECKING":
        return
    if isinstance(node, ast.Import):
        yield from (each.name for each in node.names)
    if isinstance(node, ast.ImportFrom):
        yield node.module
    for child in ast.iter_child_nodes(node):
        yield from imported_outside_the_lock(child)


def test_scipy_is_imported_by_one_thread_at_a_time():
    unlocked = [
        (path.name, module)
        for path in (ROOT / "vadgui").rglob("*.py")
        for module in imported_outside_the_lock(ast.parse(path.read_bytes()))
        if module.split(".")[0] in SHARING_SCIPY
    ]
    assert unlocked == []
