"""Checks that each link in the project's Markdown leads to a file, and to a heading of it if the link names one."""

import os
import re
from collections import Counter
from pathlib import Path
from urllib.parse import unquote, urlsplit

FENCED = re.compile(r"^ *```.*?^ *```", re.DOTALL | re.MULTILINE)
# Inline links and images, definitions of references, and attributes of HTML.
LINK = re.compile(r"""\]\(<?([^\s)>]*)|^\[[^]^]+\]: +<?([^\s>]+)|\b(?:src|href)="([^"]*)\"""", re.MULTILINE)


def pages(root):
    for folder, subfolders, names in os.walk(root):
        # Tools mark their output as a cache or as a virtual environment.
        if {"CACHEDIR.TAG", "pyvenv.cfg"} & set(names) or Path(folder) in (root / ".git", root / "target"):
            subfolders.clear()
        else:
            yield from (Path(folder, name) for name in names if name.endswith(".md"))


def prose(page):
    return FENCED.sub("", page.read_text(encoding="utf-8"))


def anchors(page):
    """The anchors that GitHub gives the headings. It numbers those that repeat."""
    seen = Counter()
    for heading in re.findall(r"^#+ +(.*?) *$", prose(page), re.MULTILINE):
        text = re.sub(r"\]\([^)]*\)", "", heading)
        anchor = re.sub(r"[^\w\- ]", "", text.lower()).replace(" ", "-")
        yield f"{anchor}-{seen[anchor]}" if seen[anchor] else anchor
        seen[anchor] += 1


def links(page):
    return ["".join(groups) for groups in LINK.findall(re.sub(r"`[^`]*`", "", prose(page)))]


def is_dead(link, page, root):
    """Links to other sites are not followed."""
    parts = urlsplit(link)
    if parts.scheme:
        return False
    target = (page.parent / unquote(parts.path)).resolve() if parts.path else page
    if not target.exists() or not target.is_relative_to(root):
        return True
    return bool(parts.fragment) and (target.suffix != ".md" or unquote(parts.fragment) not in anchors(target))


def dead_links(root):
    return [
        f"{page.relative_to(root).as_posix()}: {link}"
        for page in pages(root)
        for link in links(page)
        if is_dead(link, page, root)
    ]


def test_no_link_is_dead(root):
    assert {root / "README.md", root / "docs/guide.md", root / "asm-notes/README.md"} <= set(pages(root))
    dead = dead_links(root)
    assert not dead, "\n".join(dead)


def test_dead_links_are_found(tmp_path):
    root = tmp_path.resolve() / "project"
    root.mkdir()
    (tmp_path / "outside.md").touch()
    (root / "a.md").write_text(
        "# The `sort` command, in short\n## Twice\n## Twice\n```sh\n# comment\n[no link](code.md)\n```\n"
        "[good](#the-sort-command-in-short) [`good`](a.md#twice-1) [good](https://example.org) `[no link](code.md)`\n"
        '[bad](b.md) [bad](a.md#comment) [bad](#twice-2) ![bad](c.svg) <img src="d.svg"> [bad](../outside.md)\n'
        "[bad]: e.md\n"
    )
    expected = ["b.md", "a.md#comment", "#twice-2", "c.svg", "d.svg", "../outside.md", "e.md"]
    assert dead_links(root) == [f"a.md: {link}" for link in expected]
