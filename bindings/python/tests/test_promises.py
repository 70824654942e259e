"""Holds the package to the interface that has been released.

`python tests/test_promises.py` adds what it has gained to `interface.txt`, and takes no line away.
"""

import inspect
from pathlib import Path

import collatrix

RECORDED = Path(__file__).with_name("interface.txt")


def parameters(name, function):
    """How each argument can be given, and how many must be."""
    needed = 0
    for place, own in enumerate(inspect.signature(function).parameters.values()):
        if own.kind in (own.POSITIONAL_ONLY, own.POSITIONAL_OR_KEYWORD):
            named = "" if own.kind is own.POSITIONAL_ONLY else f", or {own.name}="
            yield f"{name} takes argument {place + 1}{named}"
        elif own.kind is own.KEYWORD_ONLY:
            yield f"{name} takes {own.name}="
        else:
            continue
        needed += own.default is own.empty
    yield f"{name} needs {needed}"


def facts():
    for name in collatrix.__all__:
        item = getattr(collatrix, name)
        yield name
        if not inspect.isclass(item):
            yield from parameters(name, item)
            continue
        for base in item.__mro__[1:-1]:
            if base.__module__ in ("builtins", "collatrix"):
                yield f"{name} is {base.__name__}"
        if not issubclass(item, (dict, Exception)):
            yield from parameters(name, item)
        ours = [base for base in item.__mro__ if base.__module__.startswith("collatrix")]
        for member in {
            own for base in ours for own in (*vars(base), *inspect.get_annotations(base))
        }:
            if not member.startswith("_"):
                yield f"{name}.{member}"
                if inspect.isroutine(method := getattr(item, member, None)):
                    yield from parameters(f"{name}.{member}", method)


def test_all_that_is_recorded_still_holds():
    recorded = set(RECORDED.read_text().splitlines())
    assert "Collation.compare needs 3" in recorded
    assert recorded - set(facts()) == set()


if __name__ == "__main__":
    both = {*RECORDED.read_text().splitlines(), *facts()}
    RECORDED.write_text("".join(f"{fact}\n" for fact in sorted(both)))
