"""Checks that docs/reference has every public name, and no name that has gone.

A public name is one that Clang finds at namespace scope, outside `detail` and `fft`. It counts as
documented when it stands in backquotes with its namespace, as `train::fit`. It may stand alone
where its section, or the opening of its page, names the namespace, as `train::` or
`cepstra::train`. Names that stay only for release 1.0's sake are in docs/reference/helpers.md.
"""

import re
import subprocess
import sys
from collections.abc import Iterator
from itertools import accumulate, product
from pathlib import Path

from clang import cindex

HEADERS = Path("include/cepstra")
REFERENCE = Path("docs/reference")
PRIVATE = {"detail", "fft"}


def parsed_headers() -> cindex.TranslationUnit:
    cindex.Config.set_library_file("libclang-16.so.1")
    cindex.CursorKind.CONCEPT_DECL = cindex.CursorKind(604)  # The bindings lack it.
    builtin = subprocess.check_output(["clang++-16", "-print-resource-dir"], text=True).strip()
    source = "".join(f'#include "{header}"\n' for header in sorted(HEADERS.rglob("*.hpp")))
    return cindex.Index.create().parse(
        "headers.cpp",
        ["-std=c++20", "-Iinclude", "-I.", f"-resource-dir={builtin}"],
        [("headers.cpp", source)],
        cindex.TranslationUnit.PARSE_SKIP_FUNCTION_BODIES,
    )


def declared_in(scope: cindex.Cursor, prefix: str = "") -> Iterator[tuple[str, str]]:
    """Each public name, without `cepstra::`, and the header that declares it."""
    for child in scope.get_children():
        if child.kind == cindex.CursorKind.NAMESPACE:
            if cindex.conf.lib.clang_Cursor_isInlineNamespace(child):
                yield from declared_in(child, prefix)
            elif child.spelling not in PRIVATE:
                yield from declared_in(child, f"{prefix}{child.spelling}::")
        elif child.spelling.isidentifier() and child.semantic_parent == scope:
            yield prefix + child.spelling, str(Path(child.location.file.name))


def needs_a_line(name: str) -> bool:
    """A generated model's arrays do not, nor does each enumeration's overload of `spelling_of`."""
    if name.startswith("models::"):
        return name.endswith(("::model", "pipeline"))
    return not name.endswith("::spelling_of")


def quoted_in(text: str) -> set[str]:
    prose = re.sub(r"```.*?```", "", text, flags=re.DOTALL)
    spans = [re.sub(r"^cepstra::(\w+)$", r"\1::", x) for x in re.findall(r"`([^`]+)`", prose)]
    code = " ".join(spans).replace("cepstra::", "")
    return set(re.findall(r"(?<![\w.:/-])\w+(?:::\w*)*", code))


def documented_in(page: str) -> Iterator[str]:
    sections = [quoted_in(section) for section in re.split(r"^## ", page, flags=re.MULTILINE)]
    for names in sections:
        prefixes = {"", *(name for name in names | sections[0] if name.endswith("::"))}
        for prefix, name in product(prefixes, names):
            yield from accumulate((prefix + name).split("::"), "{}::{}".format)


def missing(public: dict[str, str]) -> list[str]:
    documented = {x for page in REFERENCE.glob("*.md") for x in documented_in(page.read_text())}
    return [
        f"{header}: {name} is not in {REFERENCE}; describe it there, or move it to detail"
        for name, header in public.items()
        if needs_a_line(name) and name not in documented
    ]


def gone(public: dict[str, str]) -> list[str]:
    """Names that any page puts in one of our namespaces, and that are not there."""
    spaces = {name.rpartition("::")[0] for name in public} - {""}
    known = spaces | set(public) | {f"{space}::" for space in spaces}
    return [
        f"{page}: there is no {name}"
        for page in [Path("README.md"), *sorted(REFERENCE.parent.rglob("*.md"))]
        for name in sorted(quoted_in(page.read_text()) - known)
        if name.rpartition("::")[0] in spaces
    ]


def main() -> int:
    unit = parsed_headers()
    problems = [d.format() for d in unit.diagnostics if d.severity >= cindex.Diagnostic.Error]
    ours = [child for child in unit.cursor.get_children() if child.spelling == "cepstra"]
    public = dict(entry for scope in ours for entry in declared_in(scope))
    problems = problems or missing(public) + gone(public)
    print("\n".join(problems) or f"{len(public)} public names agree with the reference")
    return 1 if problems else 0


if __name__ == "__main__":
    sys.exit(main())
