"""Prints the public names of the headers under the working folder, for tests/release.

A line has a name, and then the public members of a class. Those of a template are listed only if
it needs no arguments, and it then ends in <>. An enumerator has a line of its own.
"""

from collections.abc import Iterator

from check_names import PRIVATE, parsed_headers
from clang.cindex import AccessSpecifier, Cursor, CursorKind, conf

CLASSES = {CursorKind.STRUCT_DECL, CursorKind.CLASS_DECL, CursorKind.CLASS_TEMPLATE}
PARAMETERS = {
    CursorKind.TEMPLATE_TYPE_PARAMETER,
    CursorKind.TEMPLATE_NON_TYPE_PARAMETER,
    CursorKind.TEMPLATE_TEMPLATE_PARAMETER,
}


def members_of(record: Cursor) -> set[str]:
    """Its own, and those of its bases that it does not hide."""
    inherited: set[str] = set()
    own: set[str] = set()
    hidden = {record.spelling}
    for child in record.get_children():
        is_public = child.access_specifier == AccessSpecifier.PUBLIC
        if child.kind == CursorKind.CXX_BASE_SPECIFIER:
            if is_public and child.referenced and child.referenced != record:
                inherited |= members_of(child.referenced)
        elif child.kind.is_declaration() and child.kind not in PARAMETERS:
            (own if is_public else hidden).add(child.spelling)
    return {name for name in (own | inherited) - hidden if name.isidentifier()}


def is_class(cursor: Cursor) -> bool:
    is_specialisation = cursor.kind != CursorKind.CLASS_TEMPLATE and "<" in cursor.displayname
    return cursor.kind in CLASSES and not is_specialisation


def lines_of(scope: Cursor, prefix: str = "") -> Iterator[str]:
    for child in scope.get_children():
        name = prefix + child.spelling
        if child.kind == CursorKind.NAMESPACE:
            if conf.lib.clang_Cursor_isInlineNamespace(child):
                yield from lines_of(child, prefix)
            elif child.spelling not in PRIVATE:
                yield from lines_of(child, f"{name}::")
        elif child.spelling.isidentifier() and child.semantic_parent == scope:
            # A built-in model's arrays change when it is trained again.
            if name.startswith("models::") and not name.endswith(("::model", "pipeline")):
                continue
            yield name
            parts = list(child.get_children())
            if child.kind == CursorKind.ENUM_DECL:
                values = [x for x in parts if x.kind == CursorKind.ENUM_CONSTANT_DECL]
                yield from (f"{name}::{value.spelling}" for value in values)
            elif is_class(child) and (members := sorted(members_of(child))):
                parameters = [x for x in parts if x.kind in PARAMETERS]
                if all("=" in [token.spelling for token in x.get_tokens()] for x in parameters):
                    yield " ".join([f"{name}<>" if parameters else name, *members])


if __name__ == "__main__":
    scopes = [x for x in parsed_headers().cursor.get_children() if x.spelling == "cepstra"]
    lines = {line for scope in scopes for line in lines_of(scope)}
    with_members = {line.split()[0].removesuffix("<>") for line in lines if " " in line}
    print("\n".join(sorted(lines - with_members)))
