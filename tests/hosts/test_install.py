"""Each way of installing ends, outside the checkout, in a working query.

All of them build into one target directory, so that the dependencies are compiled once.
"""

import os
import shutil
import subprocess
import sys
import zipfile

import pytest
from support import BUILD, ROOT

PUBLISHED = ["cairn-storage", "cairn-rpq", "cairn-loader", "cairn-cli"]


def run(*arguments, cwd):
    environment = os.environ | {"CARGO_TARGET_DIR": str(BUILD.parent)}
    return subprocess.check_output(arguments, cwd=cwd, env=environment, text=True)


@pytest.fixture(scope="module")
def repository(tmp_path_factory):
    """The files as they are now, committed or not, in a repository of their own."""
    directory = tmp_path_factory.mktemp("repository")
    names = run("git", "ls-files", "-z", "--cached", "--others", "--exclude-standard", cwd=ROOT)
    for name in names.split("\0"):
        if (ROOT / name).is_file():
            (directory / name).parent.mkdir(parents=True, exist_ok=True)
            shutil.copy(ROOT / name, directory / name)
    author = ["-c", "user.name=test", "-c", "user.email=test@example.invalid"]
    for arguments in (["init", "-q"], ["add", "."], [*author, "commit", "-qm", "Copy"]):
        run("git", *arguments, cwd=directory)
    return directory


@pytest.fixture
def home(tmp_path):
    (tmp_path / "edges.csv").write_text("source,label,target\na,x,b\nb,y,c\n")
    return tmp_path


@pytest.fixture
def kept_command(tmp_path):
    """`cargo install` moves the command out of the target directory, so it is put back."""
    kept = shutil.copy2(BUILD / "cairn", tmp_path / "kept")
    yield
    shutil.move(kept, BUILD / "cairn")


def test_cargo_install_from_git(repository, home, kept_command):
    source = ["--git", repository.as_uri(), "cairn-cli"]
    run("cargo", "install", "--quiet", "--locked", "--root", home, *source, cwd=home)
    assert run(home / "bin/cairn", "query", "edges.csv", "x/y", cwd=home) == "a -x-> b -y-> c\n"


@pytest.mark.parametrize("source", ["wheel", "git"])
def test_pip_install(repository, home, source):
    [wheel] = (BUILD.parent / "wheels").glob("cairn_rpq-*-abi3-*.whl")
    url = f"git+{repository.as_uri()}#subdirectory=tools/python"
    run(sys.executable, "-m", "venv", "venv", cwd=home)
    run("venv/bin/pip", "install", "--quiet", wheel if source == "wheel" else url, cwd=home)
    query = "import cairn; print(*cairn.load('g.db', 'edges.csv').paths('x/y'))"
    assert run("venv/bin/python", "-c", query, cwd=home) == "a -x-> b -y-> c\n"


def test_cargo_package(repository):
    # This also builds each crate from its archive alone.
    run("cargo", "package", "--quiet", "--locked", *(f"-p{p}" for p in PUBLISHED), cwd=repository)
    archives = {file.name.rsplit("-", 1)[0] for file in BUILD.parent.glob("package/*.crate")}
    assert archives >= set(PUBLISHED)


def test_set_up_mends_an_installation_that_was_cut_short(tmp_path):
    wheel = tmp_path / "probe-1-py3-none-any.whl"
    with zipfile.ZipFile(wheel, "w") as archive:
        archive.writestr("probe.py", "def main(): print('whole')")
        for name, text in {
            "METADATA": "Metadata-Version: 2.1\nName: probe\nVersion: 1",
            "WHEEL": "Wheel-Version: 1.0\nRoot-Is-Purelib: true\nTag: py3-none-any",
            "entry_points.txt": "[console_scripts]\nprobe = probe:main",
            "RECORD": "",
        }.items():
            archive.writestr(f"probe-1.dist-info/{name}", text)

    def set_up(script):
        script = f"XDG_CACHE_HOME={tmp_path}; . scripts/common.sh; {script}"
        return subprocess.run(["bash", "-c", script], cwd=ROOT, capture_output=True, text=True)

    assert set_up(f"need_python {wheel}; rm $venv/bin/probe; need_python ./nothing").returncode
    assert set_up(f"need_python {wheel}; probe").stdout == "whole\n"
