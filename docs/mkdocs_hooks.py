"""The pages are written to be read on a git host. These MkDocs hooks make a site of them."""

import os
import re
from pathlib import Path

from mkdocs.config.defaults import MkDocsConfig
from mkdocs.structure.files import File, Files
from mkdocs.structure.pages import Page

DOCS = Path(__file__).resolve().parent
README = DOCS.parent / "README.md"
LINK = re.compile(r"(!?)\[([^][]*)\]\((?![a-z]+:|#)([^)#]+)(#[^)]*)?\)")
PUBLIC_NAME = re.compile(r"\[`([\w.]+)`\]\(\.\./driver/irex/[^)]+\)")


def on_config(config: MkDocsConfig) -> None:
    """List the pages as the README's table does, and then any others."""
    listed = re.findall(r"^\| *\[[^]]+\]\(docs/([^)#]+)\)", README.read_text("utf-8"), re.M)
    pages = dict.fromkeys([*listed, *sorted(path.name for path in DOCS.glob("*.md"))])
    config.nav = [{"Overview": "index.md"}, *pages]


def on_files(files: Files, config: MkDocsConfig) -> None:
    """Add the README, and the pictures that lie outside docs/."""
    files.append(File.generated(config, "index.md", abs_src_path=str(README)))
    pictures = {
        (page.parent / target).resolve()
        for page in (README, *DOCS.glob("*.md"))
        for is_picture, _, target, _ in LINK.findall(page.read_text("utf-8"))
        if is_picture
    }
    for path in pictures:
        if path.exists() and not path.is_relative_to(DOCS):
            place = str(path.relative_to(DOCS.parent))
            files.append(File.generated(config, place, abs_src_path=str(path)))


def on_page_markdown(markdown: str, page: Page, **_: object) -> str:
    if page.file.src_uri == "api.md":
        markdown = "".join(map(with_docstrings, re.split(r"(?m)^(?=## )", markdown)))
    folder = README.parent if page.file.src_uri == "index.md" else DOCS
    return LINK.sub(lambda link: within_site(link, folder), markdown)


def with_docstrings(section: str) -> str:
    """Each name that links to its source gets an entry below, and links to that instead."""
    entries = "".join(f"::: irex.{name}\n\n" for name in PUBLIC_NAME.findall(section))
    linked = PUBLIC_NAME.sub(lambda name: f"[`{name[1].split('.')[-1]}`](#irex.{name[1]})", section)
    return f"{linked}\n{entries}"


def within_site(link: re.Match[str], folder: Path) -> str:
    """A link to a file that the site lacks becomes text. A broken one is left for MkDocs."""
    is_picture, text, target, anchor = link.groups("")
    path = (folder / target).resolve()
    if not path.exists():
        return link[0]
    if path == README:
        target = "index.md"
    elif path.is_relative_to(DOCS):
        target = os.path.relpath(path, DOCS)
    elif is_picture:
        target = os.path.relpath(path, DOCS.parent)
    else:
        return text
    return f"{is_picture}[{text}]({target}{anchor})"
