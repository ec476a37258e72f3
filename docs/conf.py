import sage_mvd

project = "sage_mvd"
release = sage_mvd.__version__
extensions = ["myst_parser", "sphinx.ext.autodoc", "sphinx.ext.mathjax"]
html_theme = "furo"
html_show_copyright = False
# As in Sage's own docstrings, single backquotes hold mathematics.
default_role = "math"
highlight_language = "python"
myst_heading_anchors = 3
autodoc_typehints = "none"
autodoc_member_order = "bysource"
