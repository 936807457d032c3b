"""Builds the Cython core against the stable ABI.

FJSPF_CHECKED=1 turns on bounds checks and the search's self-checks.
FJSPF_PORTABLE=1 uses plain C in place of vector instructions.
"""

import os
from pathlib import Path

from Cython.Build import cythonize
from setuptools import Extension, setup

CORE = Path("fjspf/_core")
CHECKED = os.environ.get("FJSPF_CHECKED") == "1"
PORTABLE = os.environ.get("FJSPF_PORTABLE") == "1"

# A fused multiply-add rounds differently, and would give other schedules on other processors.
GCC_FLAGS = ["-O1" if CHECKED else "-O3", "-g0", "-ffp-contract=off"]

extensions = [
    Extension(
        f"fjspf._core.{source.stem}",
        [source.as_posix()],
        include_dirs=[CORE.as_posix()],
        depends=[header.as_posix() for header in sorted(CORE.glob("*.h"))],
        define_macros=[
            ("Py_LIMITED_API", "0x030B0000"),
            ("FJSPF_CHECKED", str(int(CHECKED))),
            ("FJSPF_PORTABLE", str(int(PORTABLE))),
        ],
        extra_compile_args=[] if os.name == "nt" else GCC_FLAGS,
        py_limited_api=True,
    )
    for source in sorted(CORE.glob("*.pyx"))
]

# Each kind of build has its own folder, so that none picks up another's files.
BUILD = "build/" + "-".join(["core"] + ["checked"] * CHECKED + ["portable"] * PORTABLE)

setup(
    ext_modules=cythonize(
        extensions,
        build_dir=BUILD,
        compiler_directives={
            "language_level": 3,
            "boundscheck": CHECKED,
            "initializedcheck": CHECKED,
            "wraparound": False,
            "cdivision": True,
            "auto_pickle": False,
        },
    ),
    options={
        "build": {"build_base": BUILD},
        "build_ext": {"parallel": os.cpu_count()},
        "bdist_wheel": {"py_limited_api": "cp311"},
    },
)
