"""Write docs/algorithms.md from the provider, and add new public names to the released list."""

from __future__ import annotations

import json
import os
from typing import Any

from support import ROOT
from support.application import start

REFERENCE = ROOT / "docs" / "algorithms.md"
SURFACE = ROOT / "tests" / "released" / "surface.json"


def algorithms() -> list[Any]:
    """By section and name."""
    found = start()[0].processingRegistry().providerById("irrigation").algorithms()
    return sorted(found, key=lambda each: (each.group(), each.name()))


def reference() -> str:
    """The page."""
    lines = [
        "# Algorithms",
        "",
        "Generated from the code by `make reference`. Each id is prefixed with `irrigation:`.",
    ]
    lines += [
        "An input in **bold** is required. Every output can be skipped; a number that does not "
        "apply is `None`.",
        "",
    ]
    lines += ["| id | section | what it does |", "|---|---|---|"]
    lines += [
        f"| [`{a.name()}`](#{a.name()}) | {a.group()} | {a.shortDescription()} |"
        for a in algorithms()
    ]
    for algorithm in algorithms():
        lines += [
            "",
            f"## {algorithm.name()}",
            "",
            algorithm.shortHelpString().replace("\n", "\n\n"),
            "",
        ]
        lines += ["| parameter | meaning | default |", "|---|---|---|"]
        lines += [_row(each) for each in algorithm.parameterDefinitions()]
        figures = [
            each for each in algorithm.outputDefinitions() if not each.name().startswith("OUTPUT_")
        ]
        if figures:
            lines += [
                "",
                "Returns "
                + "; ".join(f"`{each.name()}`: {each.description()}" for each in figures)
                + ".",
            ]
    return "\n".join(lines) + "\n"


def _default(definition: Any) -> Any:
    value = definition.defaultValue()
    return value if isinstance(value, (str, int, float)) else None


def _row(definition: Any) -> str:
    default, name = _default(definition), f"`{definition.name()}`"
    required = default is None and not definition.flags() & definition.Flag.FlagOptional
    choices = (
        " One of " + ", ".join(f"`{each}`" for each in definition.options()) + "."
        if definition.type() == "enum"
        else ""
    )
    shown = (
        "" if default is None else f"`{default:g}`" if type(default) is float else f"`{default}`"
    )
    return (
        f"| {f'**{name}**' if required else name} | {definition.description()}. "
        f"{definition.help()}{choices} | {shown} |"
    )


def surface() -> set[str]:
    """Every name that users' models and scripts may rely on."""
    from irrigation_designer import __main__, engine
    from irrigation_designer.engine.formats import layers

    names = {f"engine {name}" for name in engine.__all__}
    names |= {
        f"command {word}"
        for word in __main__._parser().format_usage().replace("[", " ").replace("]", " ").split()
        if word.startswith("--")
    }
    for layer, fields in (("nodes", layers.NODE_FIELDS), ("pipes", layers.PIPE_FIELDS)):
        names |= {f"{layer} {field.name} {field.type.__name__}" for field in fields}
    for algorithm in algorithms():
        names |= {
            f"{algorithm.name()} returns {each.name()}" for each in algorithm.outputDefinitions()
        }
        for each in algorithm.parameterDefinitions():
            names.add(f"{algorithm.name()} takes {each.name()} {each.type()}")
            names |= {
                f"{algorithm.name()} takes {each.name()}={option}"
                for option in (each.options() if each.type() == "enum" else ())
            }
    return names


if __name__ == "__main__":
    REFERENCE.write_text(reference(), "utf-8")
    released = set(json.loads(SURFACE.read_text())) if SURFACE.exists() else set()
    SURFACE.write_text(json.dumps(sorted(released | surface()), indent=0) + "\n")
    os._exit(0)  # QGIS can crash while Python tears its objects down
