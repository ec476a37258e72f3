"""Write the examples of the README and the manual into a folder, in a form that Sage doctests."""

import re
import sys
import textwrap
from pathlib import Path

docs, folder = Path(__file__).parent, Path(sys.argv[1])
folder.mkdir(parents=True, exist_ok=True)
for stale in folder.glob("*.rst"):
    stale.unlink()
for page in [docs.parent / "README.md", *docs.glob("*.md")]:
    if blocks := re.findall(r"^```sage\n(.*?)^```", page.read_text(), re.MULTILINE | re.DOTALL):
        examples = textwrap.indent("".join(blocks), "    ")
        (folder / f"{page.stem}.rst").write_text(f"From {page.name}::\n\n{examples}")
