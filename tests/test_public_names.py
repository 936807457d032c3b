"""Whatever is public must be supported for good, so a change to it must be a deliberate one.

After such a change, `python tests/test_public_names.py` writes the list again.
"""

import inspect
import pkgutil
from functools import cached_property
from importlib import import_module
from pathlib import Path

import fjspf

PINNED = Path(__file__).with_name("public_names.txt")


def public_names():
    modules = [f"fjspf.{found.name}" for found in pkgutil.iter_modules(fjspf.__path__)]
    for module in map(import_module, ["fjspf", *(name for name in modules if "._" not in name)]):
        for name in sorted(module.__all__):
            yield from describe(f"{module.__name__}.{name}", getattr(module, name))


def describe(name, value):
    if inspect.isclass(value):
        yield from describe_class(name, value)
    elif inspect.isroutine(value) and not isinstance(value, cached_property):
        yield name + signature(value)
    else:
        yield name


def describe_class(name, kind):
    ours = [base for base in kind.__mro__ if base.__module__.startswith("fjspf")]
    members = {member for base in ours for member in (*vars(base), *inspect.get_annotations(base))}
    bases = [base.__name__ for base in kind.__mro__[1:-1] if base.__module__ == "builtins"]
    call = signature(kind) if members & {"__init__", "__new__"} else ""
    yield f"class {name}{call}" + "".join(f" from {base}" for base in bases[:1])
    for member in sorted(member for member in members if not member.startswith("_")):
        yield from describe(f"{name}.{member}", getattr(kind, member, None))


def signature(function):
    """Without annotations, which each Python prints its own way."""
    parameters = inspect.signature(function).parameters.values()
    bare = [each.replace(annotation=each.empty) for each in parameters if each.name != "self"]
    return str(inspect.Signature(bare))


def test_public_names_and_signatures_are_as_pinned():
    assert list(public_names()) == PINNED.read_text().splitlines()


if __name__ == "__main__":
    PINNED.write_text("".join(f"{line}\n" for line in public_names()))
