"""Sphinx's settings for the manual. `make docs` builds it into build/docs."""

import sys
from pathlib import Path

import uav_mdo

sys.path.insert(0, str(Path(__file__).parent / "_site"))

project = "uav_mdo"
release = uav_mdo.__version__
extensions = [
    "myst_parser",
    "sphinx.ext.autodoc",
    "sphinx.ext.autosummary",
    "numpydoc",
    "manual_api",
    "manual_contents",
    "manual_gallery",
]

myst_heading_anchors = 4
smartquotes = False  # they would turn the two hyphens of a flag into a dash
default_role = "literal"

autosummary_generate = False
autodoc_member_order = "bysource"
autodoc_inherit_docstrings = False
python_use_unqualified_type_names = True
numpydoc_show_class_members = False
numpydoc_class_members_toctree = False
maximum_signature_line_length = 100
toc_object_entries_show_parents = "hide"

html_theme = "furo"
html_title = f"uav_mdo {release}"
html_static_path = ["_site/static"]
html_css_files = ["manual.css"]
html_copy_source = False
html_show_copyright = False
