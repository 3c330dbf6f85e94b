"""One HTML file that needs no network and runs no script. Plain strings are always escaped."""

import html
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from importlib import resources
from pathlib import Path

from mindlark.core.output_files import replacing

POLICY = "default-src 'none'; style-src 'unsafe-inline'; img-src data:"


@dataclass(frozen=True)
class Html:
    """Markup that is already safe."""

    markup: str


Content = str | Html


@dataclass(frozen=True)
class Shaded:
    """A table cell, coloured by a `share` from 0 to 1."""

    content: Content
    share: float


def _markup(content: Content) -> str:
    return content.markup if isinstance(content, Html) else html.escape(content)


def element(tag: str, *children: Content, **attributes: str) -> Html:
    """Write `class_` for the attribute `class`."""
    pairs = "".join(
        f' {name.rstrip("_")}="{html.escape(value)}"' for name, value in attributes.items()
    )
    return Html(f"<{tag}{pairs}>{''.join(map(_markup, children))}</{tag}>")


def bullets(items: Iterable[Content]) -> Html:
    return element("ul", *(element("li", item) for item in items))


def section(title: str, *children: Content) -> Html:
    return element("section", element("h2", title), *children)


def table(
    header: Sequence[str], rows: Iterable[Sequence[Content | Shaded]], caption: str = ""
) -> Html:
    """The first cell of a row is its heading."""
    head = element("tr", *(element("th", name, scope="col") for name in header))
    body = [
        element("tr", _cell("th", first, scope="row"), *(_cell("td", cell) for cell in others))
        for first, *others in rows
    ]
    captions = [element("caption", caption)] if caption else []
    whole = element("table", *captions, element("thead", head), element("tbody", *body))
    return element("div", whole, class_="table")


def _cell(tag: str, cell: Content | Shaded, **attributes: str) -> Html:
    if not isinstance(cell, Shaded):
        return element(tag, cell, **attributes)
    share = min(max(cell.share, 0.0), 1.0)
    return element(tag, cell.content, class_="shaded", style=f"--share:{share:.2f}", **attributes)


def write_page(path: Path, title: str, *children: Content) -> None:
    style = resources.files(__package__).joinpath("page.css").read_text(encoding="utf-8")
    head = element(
        "head",
        Html('<meta charset="utf-8"><meta name="viewport" content="width=device-width">'),
        Html(f'<meta http-equiv="Content-Security-Policy" content="{POLICY}">'),
        element("title", title),
        element("style", Html(style)),
    )
    body = element("body", element("main", element("h1", title), *children))
    page = f"<!doctype html>\n{element('html', head, body, lang='en').markup}\n"
    with replacing(path) as scratch:
        scratch.write_text(page, encoding="utf-8", errors="replace")
