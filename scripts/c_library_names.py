"""Writes include/cepstra/io/detail/c_library_names.hpp, by asking GCC which names are taken.

Usage: python3 scripts/c_library_names.py
"""

import re
import subprocess
import textwrap
from pathlib import Path

INCLUDE = Path(__file__).resolve().parent.parent / "include"
EXPORTED = "#include <cepstra/pipeline/pipeline.hpp>\n#include <cepstra/stages.hpp>\n"
POSIX = """aio arpa/inet complex dirent dlfcn fcntl fenv fmtmsg fnmatch ftw glob grp iconv inttypes
langinfo libgen monetary mqueue net/if netdb netinet/in nl_types poll pwd regex search semaphore
setjmp signal spawn strings sys/ioctl sys/ipc sys/mman sys/msg sys/resource sys/sem sys/shm
sys/socket sys/stat sys/statvfs sys/time sys/times sys/uio sys/utsname sys/wait syslog termios
ulimit unistd utime utmpx wordexp"""


def compiled(source: str, *options: str) -> subprocess.CompletedProcess[str]:
    command = ["g++", "-std=gnu++20", f"-I{INCLUDE}", *options, "-xc++", "-"]
    return subprocess.run(command, input=source, capture_output=True, text=True, check=False)


def macros_in(source: str) -> set[str]:
    """Those without parameters; the others leave a namespace's name alone."""
    found = re.findall(
        r"^#define ([A-Za-z]\w*)(?: (.*))?$", compiled(source, "-E", "-dM").stdout, re.M
    )
    return {name for name, meaning in found if meaning != name}


def failing(source: str, names: set[str], line: str) -> set[str]:
    """The names for which `line` does not compile after `source`."""
    ordered = sorted(names)
    lines = "".join(line.replace("NAME", name) + "\n" for name in ordered)
    options = ["-fsyntax-only", "-fno-diagnostics-show-caret"]
    errors = compiled(f'{source}#line 1 "names"\n{lines}', *options).stderr
    return {ordered[int(n) - 1] for n in re.findall(r"^names:(\d+):\d+: error", errors, re.M)}


def taken_by(source: str) -> tuple[set[str], set[str], set[str]]:
    """The names of macros, of types, and of functions and variables."""
    macros = macros_in(source)
    words = set(re.findall(r"\b[A-Za-z]\w*", compiled(source, "-E", "-P").stdout)) - macros
    header = (INCLUDE / "cepstra/io/model_header.hpp").read_text()
    keywords = header[header.index("reserved =") :].split(";")[0]
    words -= {*re.findall(r"\w+", keywords), "typeof"}
    declared = failing(source, words, "namespace NAME {}")
    types = declared - failing(source, declared, "using type_of_NAME = NAME;")
    types |= declared - failing(source, declared, "static_assert(sizeof(struct NAME) > 0);")
    return macros | {"typeof"}, types, declared - types


def constant(comment: str, name: str, words: set[str]) -> str:
    lines = textwrap.wrap(" ".join(sorted(words)), 92)
    body = "".join(f'    " {line} ",\n' for line in lines)
    return f"/// {comment}\ninline constexpr std::string_view {name}[] = {{\n{body}}};\n\n"


def main() -> None:
    macros, types, functions = taken_by(EXPORTED)
    posix = taken_by("".join(f"#include <{name}.h>\n" for name in POSIX.split()))[2]
    posix -= macros | types | functions
    (INCLUDE / "cepstra/io/detail/c_library_names.hpp").write_text(
        "// Made by scripts/c_library_names.py: the global names of the C library on GNU/Linux.\n"
        "// clang-format off\n#pragma once\n\n#include <string_view>\n\n"
        "// NOLINTBEGIN(*-avoid-c-arrays)\nnamespace cepstra::io::detail {\n\n"
        + constant("Macros that come with an exported header's includes.", "c_macros", macros)
        + constant("Types that come with them.", "c_types", types)
        + constant("Functions and variables that come with them.", "c_functions", functions)
        + constant("Those of POSIX's other headers.", "posix_functions", posix)
        + "}  // namespace cepstra::io::detail\n// NOLINTEND(*-avoid-c-arrays)\n"
    )


if __name__ == "__main__":
    main()
