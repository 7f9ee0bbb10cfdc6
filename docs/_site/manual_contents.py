"""Gives the site its front page and its menus, so that the pages themselves stay plain Markdown."""

import re
import shutil
from pathlib import Path

GENERATED = ["gallery/index", "api/index"]


def write_folder(folder, pages):
    """Replaces a generated folder, so that no page outlives the name or script that it was made from."""
    shutil.rmtree(folder, ignore_errors=True)
    folder.mkdir()
    (folder / ".gitignore").write_text("*\n", encoding="utf-8")
    for name, text in pages.items():
        (folder / f"{name}.rst").write_text(text, encoding="utf-8")


def heading(title, rule="="):
    return f"{title}\n{rule * len(title)}\n\n"


def menu(entries):
    return "\n\n```{toctree}\n:hidden:\n\n" + "\n".join(entries) + "\n```\n"


def in_order_of_links(names, text):
    """The pages that an index links to, in its order, and then the others."""
    linked = [name for name in re.findall(r"\]\(([^)#]+)\.md", text) if name in names]
    return list(dict.fromkeys([*linked, *sorted(names)]))


def front_page(docs, index):
    """The README, with the manual's index in place of its own last section."""
    opening = (docs.parent / "README.md").read_text(encoding="utf-8").partition("\n## Manual\n")[0]
    generated = "\nThe site adds a {doc}`gallery <gallery/index>` and the {doc}`API reference <api/index>`.\n"
    return opening.replace("](docs/", "](") + "\n" + re.sub(r"(?m)^#", "##", index) + generated


def add_menu(app, page, source):
    docs = Path(app.srcdir)
    if Path(page).name != "index" or page in GENERATED:
        return
    folder = (docs / page).parent
    pages = [*folder.glob("*.md"), *folder.glob("*/index.md")]
    names = {path.relative_to(folder).with_suffix("").as_posix() for path in pages} - {"index"}
    entries = in_order_of_links(names, source[0])
    if page == "index":
        source[0] = front_page(docs, source[0]) + menu([*entries, *GENERATED])
    else:
        source[0] += menu(entries)


def setup(app):
    app.connect("source-read", add_menu)
    return {"parallel_read_safe": True}
