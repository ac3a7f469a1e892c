import numpy as np
import pandas as pd
import pytest

import formula_sdk as sdk
from irex.campaign import condition_scores, run_campaign
from irex.campaign.studies.fusion import fusion_tables
from irex.errors import InputError
from irex.formats.fusion import read_fif
from irex.report.document import Figure, Table
from irex.report.privacy import Privacy
from irex.report.results import Results
from irex.report.sections import fusion
from irex.results.folder import read_summary
from irex.results.index import open_stored
from report.reading import svg_of, with_wide_intervals

pytestmark = pytest.mark.filterwarnings("ignore::irex.IrexWarning")
ROWS = sdk.people(60)


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    home = tmp_path_factory.mktemp("fusion")
    sdks = {"acme": sdk.build(home), "zenith": sdk.build(home, "BAD_SCORES", name="other")}
    run_campaign(sdk.write_experiment(home, ROWS, sdks), home / "out", jobs=1)
    return home / "out"


@pytest.mark.parametrize(("anonymize", "title"), [(False, "acme + zenith"), (True, "A + B")])
def test_the_section_shows_each_fusion_beside_its_parts(folder, anonymize, title):
    found = fusion_tables(open_stored(folder), [0.1, 0.01], 0)
    tables = {"fusion": found.rates, "fusion_det": found.det}

    class WithFusion(Results):
        def table(self, name):
            if name in tables:
                return self.privacy.table(pd.DataFrame(tables[name]))
            return super().table(name)

    privacy = Privacy(read_summary(folder), anonymize=anonymize, show_paths=False)
    section = fusion.section(WithFusion(folder, privacy, "normal"))
    assert (section.findings, section.blocks) == (
        [
            "10 subjects are too few to tell whether it helps to fuse the scores of matchers or of "
            "left with right eyes."
        ],
        (),
    )
    with with_wide_intervals():
        section = fusion.section(WithFusion(folder, privacy, "normal"))
    drawn = [svg_of(b.draw) for b in section.blocks if isinstance(b, Figure)]
    matchers, eyes = (b.rows for b in section.blocks if isinstance(b, Table))
    assert title in drawn[0] and "likelihood ratio" in drawn[0] and "left eye" in drawn[1]
    assert (len(matchers), len(eyes), len(section.findings)) == (2 + 4, 2 * (2 + 4), 2)
    everything = repr([drawn, matchers, eyes, section.findings])
    assert ("acme" in everything, "zenith" in everything) == (not anonymize, not anonymize)


def test_a_record_is_fitted_to_one_condition_of_a_results_folder(irex, folder, tmp_path):
    irex("fif", "write", folder, "--where", "matcher=acme", "--type", 1, "-o", tmp_path / "a.fif")
    (instance,) = read_fif(tmp_path / "a.fif").instances
    for stored, scores in zip(
        (instance.genuine, instance.impostor), sdk.by_class(ROWS), strict=True
    ):
        assert stored.comparisons == len(scores)
        assert stored.location.value == pytest.approx(np.mean(scores))
    with pytest.raises(InputError, match=r"matcher=acme\|zenith"):
        condition_scores(folder)
