"""Write a call of `explain` as the command that a user would type."""

import shlex
from collections.abc import Iterator, Mapping

from vigente.settlement.options import Options, Sources, paths

_OPTION_NAMES = {"maps": "map"}


def typed_command(data: Sources, options: Options) -> str:
    """Return the command with its data and options. What is not in a file is left for the user to fill in.

    >>> typed_command("my data", {"with_": ["a.yaml"], "set": {"band": "5%"}, "spread": True, "to": None})
    "vigente explain 'my data' --with a.yaml --set band=5% --spread"
    """
    words = ["DATA"] if isinstance(data, Mapping) else [str(path) for path in paths(data)]
    for name, given in options.items():
        option = "--" + _OPTION_NAMES.get(name, name).strip("_").replace("_", "-")
        if given is True:
            words.append(option)
        elif given and name != "progress":
            words += [word for value in _values(name, given) for word in (option, value)]
    return shlex.join(["vigente", "explain", *words])


def _values(name: str, given: object) -> Iterator[str]:
    if isinstance(given, Mapping):
        yield from (f"{key}={value}" if name == "set" else "FILE" for key, value in given.items())
    else:
        for value in given if isinstance(given, list | tuple) else [given]:
            yield "FILE" if "\n" in str(value) else str(value)
