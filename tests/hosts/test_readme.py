"""The README's examples, run in order in one folder, print what it says."""

import re
import subprocess
import sys

from support import BUILD, ROOT


def blocks(language):
    return re.findall(rf"```{language}\n(.*?)```", (ROOT / "README.md").read_text(), re.DOTALL)


def test_readme(tmp_path):
    for folder in "examples", "scripts":
        (tmp_path / folder).symlink_to(ROOT / folder)
    (tmp_path / "target").mkdir()
    (tmp_path / "target/release").symlink_to(BUILD)

    steps = re.findall(r"^\$ (.*)\n((?:[^$].*\n)*)", "".join(blocks("console")), re.MULTILINE)
    assert len(steps) > 1
    for command, output in steps:
        assert subprocess.check_output(command, shell=True, cwd=tmp_path, text=True) == output

    [code] = blocks("python")
    printed = subprocess.check_output([sys.executable, "-c", code], cwd=tmp_path, text=True)
    assert printed.startswith("2 ['Ashby', 'Dunmere', 'Farsound'] ['rail', 'ferry']\n")
