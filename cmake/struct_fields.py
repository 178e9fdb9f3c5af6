"""Lists the fields of a header's plain structs, since C++ cannot do that by itself.

Usage: struct_fields.py HEADER OUTPUT

The bindings convert these structs to and from dictionaries through the lists, so a new field
needs no line there. Each field must be declared on a line of its own. The lists are structured
bindings, so one that misses a field does not compile.
"""

import re
import sys
from pathlib import Path

_OPENING = re.compile(r"(struct|enum class) (\w+) \{")
_FIELD = re.compile(r"[^=]*[ >](\w+)(?: = .*)?;")

_LIST = """template <>
struct fields_of<{struct}> {{
    template <typename Struct, typename Visit>
    static void each(Struct& value, Visit visit)
    {{
        auto& [{names}] = value;
{visits}
    }}
}};
"""


def read_structs(header: str) -> dict[str, list[str]]:
    """The names of each struct's fields, in order."""
    structs: dict[str, list[str]] = {}
    scopes: list[str] = []
    for line in header.splitlines():
        code = line.partition("//")[0].strip()
        if opening := _OPENING.fullmatch(code):
            scopes.append(opening[2])
        elif code == "};":
            scopes.pop()
        elif scopes and (field := _FIELD.fullmatch(code)):
            structs.setdefault("::".join(scopes), []).append(field[1])
    return structs


def main(header: Path, output: Path) -> None:
    lists = [
        _LIST.format(
            struct=struct,
            names=", ".join(f"{name}_" for name in names),
            visits="\n".join(f'        visit("{name}", {name}_);' for name in names),
        )
        for struct, names in read_structs(header.read_text(encoding="utf-8")).items()
    ]
    output.write_text("\n".join([f"// Generated from {header.name}.", *lists]), encoding="utf-8")


if __name__ == "__main__":
    main(*map(Path, sys.argv[1:]))
