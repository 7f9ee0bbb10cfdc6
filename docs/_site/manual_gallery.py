"""Writes the gallery: a page for each script in problems/, from its docstring and source. No script is run."""

import ast
import re
from itertools import groupby
from pathlib import Path

from manual_contents import heading, write_folder
from sphinx.errors import ExtensionError

OPENING = """Each worked case is a short script in the repository's ``problems/`` folder. Copy the one nearest to your
own problem, or run it as it is:

.. code-block:: sh

   python problems/quadrotor_sora.py

"""
# A script's first word is its topic. One that is not here is its own heading.
TOPICS = {
    "quadrotor": "The reference quadrotor",
    "multirotor": "Multirotors",
    "rbdo": "Standard problems",
    "sellar": "Standard problems",
    "qmu": "Margins and uncertainties",
    "redesign": "Test, then redesign",
    "costly": "Costly models",
    "tolerance": "Tolerances",
    "fixed": "Fixed wings",
    "lift": "Lift and cruise",
}


def topic(script):
    word = script.stem.partition("_")[0]
    return TOPICS.get(word, word.capitalize())


def place(script):
    known = list(TOPICS.values())
    return known.index(topic(script)) if topic(script) in known else len(known), topic(script), script.name


def purpose(script):
    """The script's docstring, as text in which nothing but backquotes is markup."""
    text = ast.get_docstring(ast.parse(script.read_text(encoding="utf-8")))
    if not text:
        raise ExtensionError(f"problems/{script.name} needs a docstring: the gallery shows it as the script's purpose")
    parts = re.split(r"(`[^`]*`)", text)
    return "".join(part if part.startswith("`") else re.sub(r"([\\*|_])", r"\\\1", part) for part in parts)


def write_gallery(app):
    docs = Path(app.srcdir)
    scripts = sorted((docs.parent / "problems").glob("[!_]*.py"), key=place)
    pages = {"index": heading("Gallery") + OPENING}
    for title, group in groupby(scripts, topic):
        pages["index"] += heading(title, "-")
        for script in group:
            text = purpose(script)
            summary = " ".join(text.partition("\n\n")[0].split())
            pages["index"] += f":doc:`{script.stem}`\n   {summary}\n\n"
            source = f"../../problems/{script.name}"
            pages[script.stem] = (
                f"{heading(script.name)}{text}\n\n"
                f"Run it with ``python problems/{script.name}``, or :download:`download it <{source}>`.\n\n"
                f".. literalinclude:: {source}\n"
            )
    pages["index"] += ".. toctree::\n   :hidden:\n\n" + "".join(f"   {script.stem}\n" for script in scripts)
    write_folder(docs / "gallery", pages)


def setup(app):
    app.connect("builder-inited", write_gallery)
    return {"parallel_read_safe": True}
