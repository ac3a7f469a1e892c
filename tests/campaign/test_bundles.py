"""An SDK's own `read` and `confine` in an experiment, and what the report says of them."""

import pytest

import formula_sdk as sdk
import small_sdk
from brute_force import assert_counts
from formula_sdk import by_class, people, score, table
from irex import InputError, IrexWarning
from irex.campaign import read_experiment, run_campaign
from report.reading import document_of

pytestmark = pytest.mark.filterwarnings("ignore::irex.IrexWarning")
ROWS = people(12)
VENDOR = "opt/Big Eyecorp Runtime/lib"


def run(folder, *entries):
    lines = "\n".join(entries)
    return run_campaign(
        sdk.write_experiment(folder, ROWS, {}, tables=lines), folder / "out", jobs=1
    )


def assert_salt(folder, matcher, salt):
    rows = [row for row in table(folder / "out", "accuracy") if row["matcher"] == matcher]
    assert_counts(rows, *by_class(ROWS, lambda e, v: score(e, v, salt)))


def all_words(folder, **options):
    document = document_of(folder / "out", **options)
    tables = [b for section in document.appendix for b in section.blocks if hasattr(b, "headings")]
    return " ".join([*document.cautions, *(c.text for t in tables for row in t.rows for c in row)])


@pytest.fixture
def vendor(tmp_path):
    small_sdk.build(tmp_path / VENDOR / "libIREX.so", 'return number_in(beside("models/salt"));')
    return small_sdk.write(tmp_path / VENDOR / "models/salt", 7)


def test_each_sdk_reads_its_own_list_and_a_changed_model_is_never_stale(tmp_path, vendor):
    entries = (
        f'allowed = {{ path = "{VENDOR}", read = "{VENDOR}/models" }}',
        f'plain = "{VENDOR}"',
        f'free = {{ path = "{VENDOR}", confine = false }}',
    )
    with pytest.warns(IrexWarning, match="free is not fully confined.* not tracked"):
        run(tmp_path, *entries)
    for matcher, salt in (("allowed", 7), ("plain", small_sdk.UNREAD), ("free", 7)):
        assert_salt(tmp_path, matcher, salt)
    (blocked,) = table(tmp_path / "out", "conformance")
    assert blocked["sdk"] == "plain" and f'read = ["{vendor}"]' in blocked["seen"]

    words = all_words(tmp_path)
    assert "allowed was allowed to read models" in words and "free ran unconfined" in words
    assert str(vendor.parent) in all_words(tmp_path, show_paths=True)
    hidden = all_words(tmp_path, anonymize=True)
    assert "an attempt was blocked" in hidden and "1 listed path" in hidden
    assert not any(word in hidden for word in ("Eyecorp", "models", "Runtime"))

    vendor.write_text("9")
    assert run(tmp_path, *entries).work["Comparisons"] == len(list(sdk.pairs(ROWS)))
    assert_salt(tmp_path, "allowed", 9)


def test_the_blocked_file_behind_a_verdict_of_giving_up_is_named(tmp_path):
    model = small_sdk.write(tmp_path / "model.bin", 1)
    small_sdk.build(tmp_path / "sdk/a.so", f'if (number_in("{model}") != 1) abort(); return 0;')
    with pytest.warns(IrexWarning, match=r'blocked: .*read = \[".*model.bin"\]'):
        assert run(tmp_path, 'a = "sdk/a.so"').given_up


def test_a_rivals_library_cannot_be_listed(tmp_path, vendor):
    sdk.build(tmp_path / "rivals", name="b")
    with pytest.raises(InputError, match=r"a: .*another SDK"):
        run(tmp_path, f'a = {{ path = "{VENDOR}", read = "rivals" }}', 'b = "rivals/b.so"')


def test_every_distinct_blocked_file_and_any_printing_is_named(tmp_path):
    first, second = (small_sdk.write(tmp_path / name, 1) for name in ("one.txt", "two.txt"))
    body = f'fputs("licence ok\\n", stderr); return number_in("{first}") - number_in("{second}");'
    small_sdk.build(tmp_path / "sdk/a.so", body)
    seen = [row["seen"] for row in table(run(tmp_path, 'a = "sdk/a.so"').folder, "conformance")]
    assert len(seen) == 3 and "one.txt" in seen[0] and "two.txt" in seen[1]
    assert seen[2] == "it printed to standard error: 'licence ok'"


@pytest.mark.parametrize(
    ("read", "what"), [("images", "corpus"), ("manifest.csv", "manifest"), ("out", "results")]
)
def test_nothing_private_can_be_listed(tmp_path, vendor, read, what):
    (tmp_path / "out").mkdir()
    with pytest.raises(InputError, match=f"a: .*the {what}"):
        run(tmp_path, f'a = {{ path = "{VENDOR}", read = "{read}" }}')


@pytest.mark.parametrize(
    ("entry", "cause"),
    [
        ('{ path = "a", raed = "b" }', 'unknown key raed; did you mean "read"'),
        ('{ read = "b" }', "it needs a path"),
        ('{ path = "a", confine = 3 }', "3 is wrong"),
        ("5", "expected a path in quotes, or a table"),
    ],
)
def test_a_wrong_entry_names_its_line(tmp_path, entry, cause):
    (path := tmp_path / "e.toml").write_text(f'corpus = "m.csv"\n[sdks]\na = {entry}')
    with pytest.raises(InputError, match=f"line 3: sdks.a.*{cause}"):
        read_experiment(path)
