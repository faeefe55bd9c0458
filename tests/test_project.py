"""The files around the code: environments, the README, the wheel and the book."""

import re
import shlex
import subprocess
import sys
import tomllib
import zipfile
from urllib.parse import unquote, urlsplit

import pytest
import yaml
from bs4 import BeautifulSoup
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

import stopping
from stopping.cli import main
from stopping.compendium import SOURCES


def text(name):
    return (SOURCES / name).read_text(encoding="utf-8")


PROJECT = tomllib.loads(text("pyproject.toml"))["project"]


def test_the_conda_environment_matches_pyproject():
    *packages, from_pip = yaml.safe_load(text("environment.yml"))["dependencies"]
    assert packages == [f"python{PROJECT['requires-python']}", *PROJECT["dependencies"], "pip"]
    assert from_pip == {"pip": ["--editable .[notebooks]"]}


def test_every_requirement_has_a_pin_that_meets_it():
    pairs = (line.split("==") for line in text("constraints.txt").splitlines())
    pins = {canonicalize_name(name): version for name, version in pairs}
    for requirement in map(
        Requirement, sum(PROJECT["optional-dependencies"].values(), PROJECT["dependencies"])
    ):
        assert pins[canonicalize_name(requirement.name)] in requirement.specifier


def test_the_citation_has_the_current_version():
    assert yaml.safe_load(text("CITATION.cff"))["version"] == stopping.__version__


def test_the_readme_shows_what_advise_prints(capsys, monkeypatch):
    command, shown = re.search(r"\$ stopping (.*?)\n(.*?)```", text("README.md"), re.DOTALL).groups()
    monkeypatch.chdir(SOURCES)
    assert main(shlex.split(command)) == 0
    assert capsys.readouterr().out == shown


def test_the_readme_findings_come_from_the_notebooks():
    figures = re.findall(r"\d+\.\d+", text("README.md").split("## Findings")[1].split("##")[0])
    outputs = "".join(text(f"notebooks/{name}.ipynb") for name in ("06_study", "13_trial", "15_real_data"))
    assert figures and set(figures) <= set(re.findall(r"\d+\.\d+", outputs))


def test_the_wheel_carries_what_reproduce_needs(tmp_path):
    subprocess.run(
        [sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", tmp_path], cwd=SOURCES, check=True
    )
    [wheel] = tmp_path.glob("*.whl")
    needed = [
        file for pattern in ("notebooks/*.ipynb", "paper/*", "examples/*") for file in SOURCES.glob(pattern)
    ]
    inside = {f"stopping/compendium/{file.relative_to(SOURCES).as_posix()}" for file in needed}
    with zipfile.ZipFile(wheel) as archive:
        assert inside | {"stopping/py.typed"} <= set(archive.namelist())


@pytest.fixture(scope="module")
def book(tmp_path_factory):
    folder = tmp_path_factory.mktemp("book").resolve() / "html"
    options = ["--quiet", "--fail-on-warning", "--conf-dir", SOURCES / "docs"]
    subprocess.run([sys.executable, "-m", "sphinx", *options, SOURCES, folder], check=True)
    pages = [page for page in folder.rglob("*.html") if "_static" not in page.parts]
    return {page: BeautifulSoup(page.read_bytes(), "html.parser") for page in pages}


def test_the_book_has_no_broken_link_or_picture(book):
    anchors = {page: {tag["id"] for tag in soup.select("[id]")} | {""} for page, soup in book.items()}
    assert len(book) > len(list(SOURCES.glob("notebooks/*.ipynb")))
    for page, soup in book.items():
        for tag in soup.select("a[href], img[src], script[src]"):
            link = urlsplit(tag.get("href") or tag["src"])
            if not link.scheme:
                target = (page.parent / unquote(link.path)).resolve() if link.path else page
                assert target.is_file(), f"{page.name} links to {link.path}"
                assert link.fragment in anchors.get(target, {""}), f"{page.name} links to {link.geturl()}"


def test_the_api_reference_covers_every_public_name(book):
    [page] = [soup for page, soup in book.items() if page.name == "api.html"]
    documented = {tag["id"].split(".")[1] for tag in page.select("dt[id]")}
    assert set(stopping.__all__) <= documented
