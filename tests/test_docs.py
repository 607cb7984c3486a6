"""Each page's snippets run in order, in one folder, and its links lead somewhere."""

import inspect
import re
import shlex
from pathlib import Path

import pytest
import xarray as xr

import xjmfa
from tests.samples import quiet
from xjmfa._cli.app import main

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


@quiet
@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_snippets_run_and_links_resolve(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    text, scope = page.read_text("utf-8"), {}
    for language, code in re.findall(r"^```(\w+)\n(.*?)^```", text, re.DOTALL | re.MULTILINE):
        if language == "python":
            exec(compile(code, str(page), "exec"), scope)
        for command in re.findall(r"^xjmfa (.*)", code, re.MULTILINE) if language == "sh" else ():
            with pytest.raises(SystemExit, match=r"^0$"):
                main(shlex.split(command, comments=True))
    for target in re.findall(r"\]\((?!http)([^)#]+)", text):
        assert (page.parent / target).exists(), target


def test_every_public_name_has_help():
    accessor = xr.Dataset().jmfa
    modules = xjmfa, xjmfa.models, xjmfa.methods, xjmfa.datasets
    for owner in (*modules, type(accessor), type(accessor.plot)):
        for name in [name for name in dir(owner) if not name.startswith("_")]:
            assert inspect.getdoc(getattr(owner, name)), name
