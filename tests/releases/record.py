"""Keep a record of a release, for test_releases.py. Run it with that release installed:

    python tests/releases/record.py COMMIT /srv/study

The second argument is a new folder to work in. Its path is stored in the results.
"""

import json
import subprocess
import sys
import tarfile
from pathlib import Path

HERE = Path(__file__).resolve().parent
sys.path.insert(0, str(HERE.parent))

import formula_sdk as sdk  # noqa: E402
from releases import surface  # noqa: E402

EXPERIMENT = """\
format_version = 1
name = "Release record"
corpus = "manifest.csv"
kinds = [1, 3]
fmr = [0.1, 0.01]
gallery = true

[sdks]
one = "sdks/one.so"
two = "sdks/two.so"

[ice]
three = "sdks/three"

[[compression]]
codec = "png"

[[compression]]
codec = "jpeg2000"
bytes = [150, 2000]

[analysis]
margin = 0.2
splits = ["site"]
"""


def make_study(folder):
    """Tiny images of noise, with SDKs whose scores are known by formula and that sometimes fail."""
    folder.mkdir(parents=True)
    rows = sdk.people(49, {4: sdk.REFUSE, 9: sdk.NO_RECORD})
    for row in rows:
        row.site = "north" if int(row.subject) % 2 else "south"
    rows[-1].exclude = "yes"
    sdk.write_corpus(folder, rows)
    sdk.build(folder / "sdks", "BAD_SCORES", name="one")
    sdk.build(folder / "sdks", "ROLES", "SALT=5", "NO_CROP", "PAIR_FAULT=CRASH", name="two")
    sdk.compile_c(folder / "sdks/three/bin/three", [sdk.ROOT / "tests/ice/participant.c"])
    (folder / "experiment.toml").write_text(EXPERIMENT)
    for command in (
        "run experiment.toml -o results -j 1",
        "export results -o export --where matcher=one --where scenario=baseline",
        "sdk save sdks/one.so --images manifest.csv -o outputs.json",
    ):
        subprocess.run([sys.executable, "-m", "irex", *command.split()], cwd=folder, check=True)


def without_drawings(member):
    """They are large, and are drawn again from the tables."""
    drawn = member.name.startswith(("results/figures", "results/report."))
    return None if drawn else member


def one_a_line(items):
    return (
        "{\n" + ",\n".join(f"{json.dumps(k)}: {json.dumps(v)}" for k, v in items.items()) + "\n}\n"
    )


if __name__ == "__main__":
    kept, study = HERE / sys.argv[1], Path(sys.argv[2])
    make_study(study)
    kept.mkdir(exist_ok=True)
    with tarfile.open(kept / "study.tar.xz", "w:xz") as archive:
        for path in sorted(study.iterdir()):
            archive.add(path, path.name, filter=without_drawings)
    (kept / "names.json").write_text(one_a_line(surface.public_names()))
    (kept / "commands.json").write_text(one_a_line(surface.commands()))
