"""Execute the worksheets on the Sage kernel; with --store, save their new output."""

import sys
from pathlib import Path

import nbformat
from nbclient import NotebookClient

for path in sorted(Path(__file__).parent.glob("*.ipynb")):
    notebook = nbformat.read(path, as_version=4)
    NotebookClient(notebook, timeout=300, record_timing=False).execute()
    if "--store" in sys.argv:
        nbformat.write(notebook, path)
    print("ran", path.name, flush=True)
