"""The tables of a campaign against a brute-force count of scores known by formula."""

import math
from collections import Counter

import pytest

import formula_sdk as sdk
from brute_force import assert_counts, d_prime, errors_at
from formula_sdk import by_class, people, score, table, write_experiment
from irex.campaign import estimate_campaign, load_table, run_campaign
from irex.campaign.design import images
from irex.results.index import open_stored

pytestmark = pytest.mark.filterwarnings("ignore::irex.IrexWarning")
PNG = '[[compression]]\ncodec = "png"\n'


@pytest.fixture(autouse=True)
def many_blocks(monkeypatch):
    monkeypatch.setattr(images, "CHUNK_IMAGES", 3)
    monkeypatch.setattr(images, "PANEL_CHUNKS", 2)


def run(folder, rows, sdks, *settings):
    run_campaign(write_experiment(folder, rows, sdks, *settings), folder / "out", jobs=1)
    return table(folder / "out", "accuracy")


def test_every_condition_equals_a_brute_force_count_failures_included(tmp_path):
    rows = people(48, {4: sdk.REFUSE, 9: sdk.NO_RECORD, 20: sdk.BAD_RECORD})
    sdks = {"a": sdk.build(tmp_path, "BAD_SCORES", "ROLES")}
    accuracy = run(tmp_path, rows, sdks, "kinds = [1, 3]", PNG)
    assert len(accuracy) == 2 * (1 + 3 * 2)
    for row in accuracy:

        def expected(e, v, row=row):
            cropped = [e] if row["kind"] == "3" else []
            cropped += [v] if row["verification_producer"] == "a" else []
            failed = any(each.fault for each in cropped) or sdk.REFUSE in (e.fault, v.fault)
            return math.nan if failed else score(e, v, bad_scores=True)

        genuine, impostor = by_class(rows, expected)
        assert_counts([row], genuine, impostor)
        assert float(row["d_prime"]) == pytest.approx(d_prime(genuine, impostor))
        false_matches, missed = errors_at(float(row["baseline_threshold"]), genuine, impostor)
        assert float(row["fmr_at_baseline"]) == false_matches / len(impostor)
        assert float(row["fnmr_at_baseline"]) == missed / len(genuine)
        assert float(row["fnmr_low"]) < float(row["fnmr"]) < float(row["fnmr_high"])


def test_failures_has_one_row_for_each_failed_call(tmp_path):
    rows = people(30, {4: sdk.REFUSE})
    run(tmp_path, rows, {"a": sdk.build(tmp_path, "BAD_SCORES")})
    called = [(e, v) for e, v, _ in sdk.pairs(rows) if not (e.fault or v.fault)]
    failed = [(e.path, v.path) for e, v in called if math.isnan(score(e, v, bad_scores=True))]
    failures = table(tmp_path / "out", "failures")
    found = [(row["image"], row["other_image"]) for row in failures]
    assert sorted(found) == sorted([*failed, ("images/4.pgm", "")])
    assert {row["outcome"] for row in failures} == {"returned 6", "returned 77", "invalid score"}
    calls = {row["function"]: int(row["calls"]) for row in table(tmp_path / "out", "timing")}
    assert calls == {"convert_image_to_template": 30, "match_templates": len(called)}


def test_roles_exclusions_and_opposite_eyes_choose_the_pairs(tmp_path):
    rows = people(48)
    for row in rows:
        row.role = ("", "enrollment", "verification", "", "verification")[row.number % 5]
    rows[7].exclude = rows[30].exclude = "yes"
    top = 'kinds = [3]\nopposite_eyes = "impostor"'
    accuracy = run(tmp_path, rows, {"a": sdk.build(tmp_path, "ROLES")}, top)
    assert_counts(accuracy, *by_class(rows, opposite_eyes=True))
    rows[7].exclude = rows[30].exclude = ""
    everyone = len(by_class(rows)[0])
    matched = int(accuracy[0]["genuine_comparisons"]) - int(accuracy[0]["false_non_matches"])
    assert float(accuracy[0]["fnmr_with_exclusions"]) == pytest.approx(1 - matched / everyone)


def test_each_sdk_takes_the_part_that_it_offers(tmp_path):
    sdks = {
        "both": sdk.build(tmp_path),
        "matcher": sdk.build(tmp_path, "NO_CROP", "SALT=9", name="matcher"),
        "twin": sdk.build(tmp_path),
    }
    rows = people(12)
    accuracy = run(tmp_path, rows, sdks, 'kinds = [3]\nscenarios = "both-compressed"')
    producers = {(r["enrollment_producer"], r["verification_producer"]) for r in accuracy}
    assert producers == {("driver",) * 2} | {
        (e, v) for e in sdks for v in sdks if "matcher" not in (e, v)
    }
    salted = [row for row in accuracy if row["matcher"] == "matcher"]
    assert_counts(salted, *by_class(rows, lambda e, v: score(e, v, salt=9)))


def test_an_unreachable_budget_is_a_failed_record(tmp_path):
    budgets = '[[compression]]\ncodec = "png"\nbytes = [300, 600]'
    rows = people(12)
    accuracy = run(tmp_path, rows, {"a": sdk.build(tmp_path)}, "kinds = [1]", budgets)
    sizes = {row["budget_bytes"]: row for row in table(tmp_path / "out", "compression")}
    assert (sizes["300"]["unreachable"], sizes["600"]["unreachable"]) == ("12", "0")
    assert 107 + 384 < int(sizes["600"]["max_record_bytes"]) <= 600
    assert {row["fnmr"] for row in accuracy if row["setting"] == "bytes=300"} == {"1.0"}
    assert_counts([row for row in accuracy if row["setting"] == "bytes=600"], *by_class(rows))


def test_splits_and_worst_pairs_equal_a_count(tmp_path):
    rows = people(48)
    for row in rows:
        row.site = ("=1+1", "NA", "007")[row.number % 7 % 3]
    run(tmp_path, rows, {"a": sdk.build(tmp_path)})
    splits = load_table(tmp_path / "out", "splits")
    assert len(splits) == 2 * 9
    for cell in splits.itertuples():
        sites = (cell.enrollment_value, cell.verification_value)
        found = [(score(e, v), same) for e, v, same in sdk.pairs(rows) if (e.site, v.site) == sites]
        genuine, impostor = ([s for s, same in found if same == which] for which in (True, False))
        assert (cell.genuine_comparisons, cell.impostor_comparisons) == (
            len(genuine),
            len(impostor),
        )
        counts = errors_at(cell.threshold, genuine, impostor)
        assert (cell.false_matches, cell.false_non_matches) == counts
    assert "'=1+1" in {row["enrollment_value"] for row in table(tmp_path / "out", "splits")}

    genuine, impostor = by_class(rows)
    worst = table(tmp_path / "out", "worst_pairs")
    assert [float(r["score"]) for r in worst] == sorted(genuine)[:-11:-1] + sorted(impostor)[:10]
    named = {row.path: row for row in rows}
    assert all(
        score(named[r["image"]], named[r["other_image"]]) == float(r["score"]) for r in worst
    )
    # Many scores tie. Whatever the processor, those first in the manifest are listed.
    assert sorted(impostor)[9] == sorted(impostor)[10]
    impostors = [(score(e, v), e.number, v.number) for e, v, same in sdk.pairs(rows) if not same]
    listed = [(named[r["image"]].number, named[r["other_image"]].number) for r in worst[10:]]
    assert listed == [pair[1:] for pair in sorted(impostors)[:10]]
    threshold = splits.threshold[0]
    missed = [(e, v) for e, v, same in sdk.pairs(rows) if same and score(e, v) > threshold]
    errors = Counter(each.path for pair in missed for each in pair)
    first = table(tmp_path / "out", "worst_images")[0]
    assert int(first["errors"]) == errors[first["image"]] == max(errors.values())


def test_a_sample_of_impostors_is_the_same_in_every_condition_and_follows_the_seed(tmp_path):
    rows, sdks = people(60), {"a": sdk.build(tmp_path)}

    def sampled(seed):
        accuracy = run(tmp_path, rows, sdks, f"kinds = [3]\nimpostor_sample = 0.25\nseed = {seed}")
        stored = open_stored(tmp_path / "out")
        chosen = [
            (rows[e], rows[v])
            for block in stored.blocks(stored.conditions[-1])
            for e, v in zip(block.enrollment, block.verification, strict=True)
            if not block.genuine
        ]
        assert_counts(accuracy, by_class(rows)[0], [score(*pair) for pair in chosen])
        return {(e.number, v.number) for e, v in chosen}

    first, second = sampled(1), sampled(2)
    assert 0.2 < len(first) / len(by_class(rows)[1]) < 0.3
    assert len(first & second) < 0.4 * len(first)


def test_a_dry_run_counts_the_work_that_the_run_then_does(tmp_path):
    sdks = {"a": sdk.build(tmp_path, "ROLES")}
    experiment = write_experiment(tmp_path, people(24), sdks, "kinds = [1, 3]", PNG)
    estimate = estimate_campaign(experiment, tmp_path / "out")
    assert not (tmp_path / "out").exists()
    run_campaign(experiment, tmp_path / "out", jobs=1)
    calls = [int(row["calls"]) for row in table(tmp_path / "out", "timing")]
    assert calls == [estimate.templates / 2] * 2 + [estimate.records, estimate.comparisons]
    assert estimate.compressions == 48
    assert estimate_campaign(experiment, tmp_path / "out").disk_bytes == 0
