"""One run of an executable: its private copy, its paths, and its quality sigsets."""

import shutil

import pytest

from formula_sdk import compile_c
from irex import IrexError
from irex.sandbox.bundle import cache
from irex.sdk.ice.invocation import Answer
from small_ice import answer, script
from small_sdk import write


def rating(*signatures):
    """A command that writes the targets' quality sigset, from each one's place and quality."""
    lines = (
        f'<biometric-signature name="10000{place}" quality="{quality}">'
        '<presentation file-name="a.tif"/></biometric-signature>'
        for place, quality in signatures
    )
    return f"echo '<biometric-signature-set>{''.join(lines)}</biometric-signature-set>' > $6"


@pytest.mark.parametrize(
    ("command", "scores", "why"),
    [
        (rating((1, 20), (0, 10), (2, 30)), (30, 10, 20), ""),
        (rating((0, ""), (1, -1), (2, 0)), (0, None, None), ""),
        (rating((0, 10), (1, 20), (1, 30)), None, "each signature of its sigset once"),
        (
            rating((0, 1), (1, "good"), (2, 1)),
            None,
            'quality_target.xml, line 1: quality is "good"',
        ),
        ("cp $3 $6", None, "holds no quality"),
        ("ln -s ../$3 $6", None, "it wrote no quality_target.xml"),
        ("echo '<bio' > $6", None, "quality_target.xml"),
    ],
)
def test_qualities_come_in_the_order_of_the_given_images(tmp_path, command, scores, why):
    found = answer(script(tmp_path, f"{command}; answer"), tmp_path)
    assert found.target_qualities.scores == scores and why in found.target_qualities.why_absent
    assert found.query_qualities == (None, "it wrote no quality_query.xml")


def test_odd_characters_in_the_results_and_cache_paths_do_no_harm(tmp_path, monkeypatch):
    odd = tmp_path / "run 12:30; $HOME 'é'"
    monkeypatch.setenv("XDG_CACHE_HOME", str(odd / "cache"))
    tree = tmp_path / "tree"
    sources = write(tmp_path / "a.c", "int a(void) { return 0; }")
    compile_c(tree / "lib/liba.so", [sources], "-shared")
    sources = write(tmp_path / "b.c", "int a(void); int main(void) { return a(); }")
    compile_c(tree / "bin/helper", [sources], f"-L{tree}/lib", "-la")
    participant = script(tmp_path, "(cd temp && helper && touch $TMPDIR/a) && answer")
    assert isinstance(answer(participant, odd), Answer)


@pytest.mark.parametrize("same_disk", [True, False])
def test_it_runs_from_the_copy_and_a_large_model_is_not_copied_again(
    tmp_path, monkeypatch, same_disk
):
    def elsewhere(*_):
        raise OSError("another disk")

    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "cache"))
    if not same_disk:
        monkeypatch.setattr("os.link", elsewhere)
    write(tmp_path / "tree/lib/model", "7" * 2**20)
    participant = script(tmp_path, "head -c 1 lib/model; stat -L -c ' %i' lib/model; exit 1")
    (model,) = cache.cache_folder().rglob("model")
    write(model, "damaged")
    assert answer(participant, tmp_path).detail.endswith(f"7 {model.stat().st_ino}")
    shutil.rmtree(tmp_path / "tree")
    assert answer(participant, tmp_path).detail.endswith(f"7 {model.stat().st_ino}")


def test_a_change_to_what_it_reads_stops_the_run(tmp_path):
    model = write(tmp_path / "runtime/model", 1)
    participant = script(tmp_path, "answer", read=[model.parent])
    write(model, 1)
    assert isinstance(answer(participant, tmp_path), Answer)
    write(model, 2)
    with pytest.raises(IrexError, match="runtime changed during the run"):
        answer(participant, tmp_path)
