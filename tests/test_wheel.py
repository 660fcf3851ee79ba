import subprocess
import sys
from pathlib import Path
from zipfile import ZipFile

ROOT = Path(__file__).parents[1]
PACKAGES = {"crossbuck", "twin", "hdl", "constraints", "examples"}


def test_the_wheel_holds_the_packages_their_data_and_the_command(tmp_path):
    subprocess.run([sys.executable, "-m", "build", "--wheel", "-o", tmp_path, ROOT], check=True)
    (path,) = tmp_path.glob("*.whl")
    with ZipFile(path) as wheel:
        info = {Path(name).name: wheel.read(name) for name in wheel.namelist() if "-info/" in name}
        shipped = {name for name in wheel.namelist() if "-info/" not in name}
    assert {name.removeprefix("crossbuck_") for name in shipped} == {
        file.relative_to(ROOT).as_posix()
        for package in PACKAGES
        for file in (ROOT / package).rglob("*")
        if file.is_file() and "__pycache__" not in file.parts
    }
    assert b"crossbuck = crossbuck.cli:main" in info["entry_points.txt"]
    assert "LICENSE" in info
