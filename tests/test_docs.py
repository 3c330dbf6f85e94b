"""The manual's links, anchors and imports lead somewhere."""

import ast
import functools
import importlib
import re
from pathlib import Path
from urllib.parse import unquote, urlsplit

import pytest
from markdown_it import MarkdownIt

REPOSITORY = Path(__file__).resolve().parents[1]
README = REPOSITORY / "README.md"
MANUAL = sorted((REPOSITORY / "docs").rglob("*.md"))
USERS_PAGES = [page for page in MANUAL if page.parent.name != "developing"]

every_page = pytest.mark.parametrize("page", [README, *MANUAL], ids=lambda page: page.name)


@functools.cache
def tokens(page):
    return MarkdownIt().enable("table").parse(page.read_text(encoding="utf-8"))


def anchors(page):
    """As GitHub names headings: a repeated one gets -1, -2 and so on."""
    names = []
    for index, token in enumerate(tokens(page)):
        if token.type == "heading_open":
            title = "".join(part.content for part in tokens(page)[index + 1].children)
            names.append(re.sub(r"[^\w -]", "", title.lower()).replace(" ", "-"))
    repeats = [names[:index].count(name) for index, name in enumerate(names)]
    return {f"{name}-{n}" if n else name for name, n in zip(names, repeats, strict=True)}


def local_links(page):
    """Each link or image that stays in the repository, as a file and an anchor."""
    for token in tokens(page):
        for part in token.children or []:
            if address := part.attrs.get("href") or part.attrs.get("src"):
                url = urlsplit(address)
                if not url.scheme:
                    target = page.parent / unquote(url.path) if url.path else page
                    yield target.resolve(), unquote(url.fragment)


def broken_links(page):
    return [
        f"{target.name}#{anchor}"
        for target, anchor in local_links(page)
        if not target.exists() or (anchor and anchor not in anchors(target))
    ]


@every_page
def test_links_and_anchors_resolve(page):
    assert broken_links(page) == []


def test_a_broken_link_is_noticed(tmp_path):
    page = tmp_path / "page.md"
    page.write_text(
        "# It's `run`\n# It's `run`\n```\n# comment\n```\n"
        "[a](#its-run) [b](page.md#its-run-1) [c](#comment) ![d](gone.png)\n"
    )
    assert broken_links(page) == ["page.md#comment", "gone.png#"]


def test_the_readme_lists_every_page():
    assert set(MANUAL) - {target for target, _ in local_links(README)} == set()


@every_page
def test_python_examples_import_what_exists(page):
    examples = [token.content for token in tokens(page) if token.info == "python"]
    for node in ast.walk(ast.parse("\n".join(examples))):
        if isinstance(node, ast.ImportFrom):
            module = importlib.import_module(node.module)
            assert [item.name for item in node.names if not hasattr(module, item.name)] == []


@every_page
def test_source_files_that_a_page_names_exist(page):
    spans = [part.content for token in tokens(page) for part in token.children or []]
    paths = [text for text in spans if re.fullmatch(r"([a-z\d_]+/)+[a-z\d_]+\.(py|js|c|h)", text)]
    package = REPOSITORY / "host" / "mindlark"
    roots = (REPOSITORY, package, package / "app")
    assert [path for path in paths if not any((root / path).exists() for root in roots)] == []


@pytest.mark.parametrize("page", [README, *USERS_PAGES], ids=lambda page: page.name)
def test_commands_need_no_unix_shell(page):
    """Command Prompt has no single quotes, no loops like these, and no backslash to go on."""
    blocks = [token.content for token in tokens(page) if token.info == "sh"]
    spans = [
        part.content
        for token in tokens(page)
        for part in token.children or []
        if part.type == "code_inline" and part.content.startswith(("pip ", "mindlark "))
    ]
    lines = [line.partition(" #")[0] for line in "\n".join(blocks + spans).splitlines()]
    assert [line for line in lines if re.search(r"'|^\s*(for|source) |\\$", line)] == []
