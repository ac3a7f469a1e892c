"""An editable install finds files in the checkout, and so hides any that a wheel would lack."""

import os
import subprocess
import sys
import sysconfig
import zipfile

from formula_sdk import ROOT


def test_a_wheel_has_every_file_and_runs_away_from_the_checkout(tmp_path):
    build = [sys.executable, "-m", "pip", "wheel", "-q", "--no-deps", "-w", tmp_path, ROOT]
    subprocess.run(build, check=True)
    (wheel,) = tmp_path.glob("*.whl")
    with zipfile.ZipFile(wheel) as archive:
        archive.extractall(tmp_path / "site")
        packed = set(archive.namelist())
    sources = (path for path in (ROOT / "driver/irex").rglob("*") if path.is_file())
    expected = {str(path.relative_to(ROOT / "driver")) for path in sources if path.suffix != ".pyc"}
    assert expected <= packed

    # Without `site`, the hook of the editable install is not loaded.
    search = os.pathsep.join([str(tmp_path / "site"), sysconfig.get_path("purelib")])
    command = [sys.executable, "-S", "-m", "irex", "validate", "stub:crop-only"]
    subprocess.run(command, check=True, cwd=tmp_path, env=os.environ | {"PYTHONPATH": search})
