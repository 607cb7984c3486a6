"""Runs each example, and writes a page with its figure, its code and what it printed."""

import ast
import os
import shutil
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from api_pages import FOLDER, write

EXAMPLES = Path(__file__).parents[2] / "examples"
STUDIES = ["paper", "market", "climate_grid"]


def run(script):
    """What the script prints. Its figures go beside the pages."""
    with tempfile.TemporaryDirectory() as folder:
        environment = os.environ | {"MPLBACKEND": "agg", "PYTHONUTF8": "1"}
        done = subprocess.run(
            [sys.executable, script],
            cwd=folder,
            env=environment,
            check=True,
            stdout=subprocess.PIPE,
        )
        for figure in Path(folder).glob("figures/*.png"):
            shutil.copy(figure, FOLDER)
    return done.stdout.decode()


def write_pages(app):
    FOLDER.mkdir(exist_ok=True)
    scripts = [EXAMPLES / f"{name}.py" for name in STUDIES]
    scripts += sorted(set(EXAMPLES.glob("*.py")) - set(scripts))
    with ThreadPoolExecutor(2) as pool:
        outputs = list(pool.map(run, scripts))
    cards = []
    for script, printed in zip(scripts, outputs, strict=True):
        source = script.read_text("utf-8")
        module, name = ast.parse(source), script.stem
        title, _, about = ast.get_docstring(module).partition("\n")
        title, code = title.rstrip("."), "\n".join(source.splitlines()[module.body[0].end_lineno :])
        drawn = (FOLDER / f"{name}.png").exists()
        parts = [
            f"---\norphan: true\n---\n# {title}\n{about}",
            f"![{title}]({name}.png)" * drawn,
            f"`examples/{script.name}`:\n\n```python\n{code.strip()}\n```",
            f"It prints:\n\n```text\n{printed.rstrip()}\n```" * bool(printed),
        ]
        write(f"{name}.md", "\n\n".join(parts) + "\n")
        picture = f"[![{title}](_generated/{name}.png)](_generated/{name}.md)\n\n" * drawn
        cards.append(f"```{{container}}\n{picture}[{title}](_generated/{name}.md)\n```\n")
    write("gallery.txt", "````{container} gallery\n" + "\n".join(cards) + "````\n")


def setup(app):
    app.connect("builder-inited", write_pages)
