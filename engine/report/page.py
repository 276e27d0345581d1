"""The pieces of a self-contained HTML page. All text is escaped here, and only here."""

from __future__ import annotations

import base64
import io
from collections.abc import Iterable, Sequence
from html import escape

from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure

Column = tuple[str, list[str], str]  # a heading, the cells, and "t" for text or "n" for numbers

_STYLE = """
body{font:15px/1.45 system-ui,sans-serif;color:#1d2830;background:#fff;
 max-width:1060px;margin:2em auto;padding:0 1em}
h1{font-size:1.7em;margin-bottom:.4em}
h2{font-size:1.2em;margin-top:1.8em;border-bottom:1px solid #ccd5db}
table{border-collapse:collapse;font-size:.92em;margin:.6em 0}
th,td{padding:.25em .7em;border-bottom:1px solid #e3e8ec;text-align:left;vertical-align:top}
th{background:#f0f4f6;position:sticky;top:0}th.n{white-space:normal}
.n{text-align:right;white-space:nowrap;font-variant-numeric:tabular-nums}
.card{display:inline-block;vertical-align:top;width:176px;min-height:5em;margin:0 .6em .6em 0}
.card{background:#f0f4f6;border-radius:6px;padding:.5em .8em}
.card b{display:block;font-size:1.35em}.card small{color:#55646e}
.pass{color:#14692e;font-weight:600}.fail{color:#b3261e;font-weight:600}
.notes{background:#fff6e0;border-left:4px solid #e0a100;padding:.5em 1em .5em 2em}
.faults{background:#fdecea;border-left:4px solid #b3261e;padding:.5em 1em .5em 2em}
.unchecked{color:#55646e;font-weight:600}
img{max-width:100%}summary{cursor:pointer;font-weight:600;margin:.6em 0}
"""


class Markup(str):
    """Text that is HTML already."""


def _safe(text: object) -> str:
    return text if isinstance(text, Markup) else escape(str(text))


def page(title: str, *parts: Markup) -> str:
    """A whole document."""
    return (
        '<!DOCTYPE html>\n<html lang="en"><head><meta charset="utf-8">'
        '<meta name="viewport" '
        f'content="width=device-width,initial-scale=1"><title>{escape(title)}</title>'
        f"<style>{_STYLE}</style></head><body><h1>{escape(title)}</h1>\n"
        + "\n".join(parts)
        + "</body></html>\n"
    )


def section(title: str, *parts: Markup) -> Markup:
    """A heading and its parts; nothing if they are all empty."""
    return Markup(f"<h2>{escape(title)}</h2>" + "\n".join(parts) if any(parts) else "")


def paragraph(text: str) -> Markup:
    return Markup(f"<p>{_safe(text)}</p>" if text else "")


def verdict(passed: bool | None, text: str) -> Markup:
    """None is for what was not checked."""
    look = "unchecked" if passed is None else "pass" if passed else "fail"
    return Markup(f'<span class="{look}">{escape(text)}</span>')


def warnings(notes: Iterable[str], look: str = "notes") -> Markup:
    """A list in a box: amber for "notes", red for "faults"."""
    items = "".join(f"<li>{escape(note)}</li>" for note in dict.fromkeys(notes))
    return Markup(f'<ul class="{look}">{items}</ul>' if items else "")


def cards(figures: Iterable[tuple[str, str, str]]) -> Markup:
    """Headline figures: a label, a value and a remark each."""
    shown = "".join(
        "<div "
        f'class="card">{escape(label)}<b>{_safe(value)}</b><small>{escape(remark)}</small></div>'
        for label, value, remark in figures
    )
    return Markup(f'<div class="cards">{shown}</div>')


def table(headings: Sequence[str], rows: Iterable[Sequence[object]], alignment: str) -> Markup:
    """`alignment` has a letter for each column: t for text, n for numbers."""

    def row(cells: Sequence[object], tag: str) -> str:
        opened = [f'<{tag} class="n">' if letter == "n" else f"<{tag}>" for letter in alignment]
        return (
            "<tr>"
            + "".join(f"{start}{_safe(cell)}</{tag}>" for start, cell in zip(opened, cells))
            + "</tr>\n"
        )

    body = "".join(row(cells, "td") for cells in rows)
    return Markup(f"<table>{row(headings, 'th') if headings else ''}{body}</table>" if body else "")


def column_table(columns: Iterable[Column]) -> Markup:
    """A table of those of the columns that are not empty."""
    filled = [column for column in columns if any(column[1])]
    if not filled:
        return Markup("")
    headings, cells, alignment = zip(*filled)
    return table(headings, zip(*cells), "".join(alignment))


def folded(title: str, *parts: Markup) -> Markup:
    return Markup(f"<details><summary>{escape(title)}</summary>{''.join(parts)}</details>")


def chart(x_label: str, y_label: str, height: float = 4.0) -> tuple[Figure, Axes]:
    """An empty plot as wide as the page, with room for a legend on the right."""
    figure = Figure((10.4, height), 100)
    axes = figure.add_axes((0.085, 0.55 / height, 0.7, 1 - 0.85 / height))
    axes.set(xlabel=x_label, ylabel=y_label)
    axes.grid(color="#e3e8ec")
    axes.set_axisbelow(True)
    return figure, axes


def legend(axes: Axes) -> None:
    axes.legend(loc="upper left", bbox_to_anchor=(1.01, 1), frameon=False, fontsize=9)


def picture(figure: Figure, description: str) -> Markup:
    """A figure embedded as a PNG."""
    buffer = io.BytesIO()
    FigureCanvasAgg(figure).print_png(buffer)
    data = base64.b64encode(buffer.getvalue()).decode()
    return Markup(f'<p><img alt="{escape(description)}" src="data:image/png;base64,{data}"></p>')
