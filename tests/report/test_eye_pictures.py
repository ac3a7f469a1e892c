import io
from dataclasses import replace

import numpy as np
import pytest
from PIL import Image

import formula_sdk as sdk
from irex import IrexWarning
from irex.campaign import run_campaign
from irex.campaign.studies.eye_pictures import eye_pictures
from irex.report.document import Section
from irex.report.pdf import pdf
from irex.report.webpage import webpage
from irex.results.index import open_stored
from irex.results.pictures import read_pictures, write_pictures
from report.reading import document_of

pytestmark = pytest.mark.filterwarnings("ignore::irex.IrexWarning")
COMPRESSION = '[[compression]]\ncodec = "png"\n[[compression]]\ncodec = "jpeg"\nbytes = 110'


def write_gallery(folder, wanted):
    write_pictures(folder, (lambda: eye_pictures(open_stored(folder))) if wanted else None)


def run(folder, top=""):
    rows = sdk.people(9, {0: sdk.NO_RECORD})
    top = f'kinds = [1, 3]\nscenarios = "enrollment-compressed"\n{top}'
    experiment = sdk.write_experiment(folder, rows, {"acme": sdk.build(folder)}, top, COMPRESSION)
    return run_campaign(experiment, folder / "out", jobs=1).folder


def test_the_gallery_is_an_eye_that_gave_every_kind_and_goes_when_not_wanted(tmp_path):
    folder = run(tmp_path)
    write_gallery(folder, True)
    pictures = read_pictures(folder)
    found = [(facts.kind, facts.codec) for facts, _ in pictures]
    assert found == [(1, "none"), (1, "png"), (3, "none"), (3, "png")]  # 110 bytes are unreachable.
    for _, png in pictures:
        assert np.array_equal(Image.open(io.BytesIO(png)), Image.open(tmp_path / "images/1.pgm"))
    assert pictures[0][0].bytes == int(sdk.table(folder, "compression")[0]["max_record_bytes"])

    document = document_of(folder, anonymize=True)
    (section,) = (each for each in document.evidence if each.title == "Gallery")
    alone = replace(
        document, answer=Section("", [], ["No answer."]), evidence=[section], appendix=[]
    )
    assert webpage(alone, {}, {}).count(b"data:image/png") == 4
    assert b"cropped (3) by A" in webpage(alone, {}, {})
    assert b"/Subtype /Image" in pdf(alone, {})

    (folder / "gallery/mine.png").touch()
    write_gallery(folder, False)
    assert [path.name for path in (folder / "gallery").iterdir()] == ["mine.png"]
    with pytest.warns(IrexWarning, match="holds other files"):
        write_gallery(folder, True)
    assert not read_pictures(folder)


def test_without_kept_records_there_is_the_original_and_a_warning(tmp_path):
    folder = run(tmp_path, "keep_records = false")
    with pytest.warns(IrexWarning, match="keep_records = true"):
        write_gallery(folder, True)
    ((facts, _),) = read_pictures(folder)
    assert (facts.kind, facts.codec) == (1, "none")
    next(folder.glob("gallery/*.png")).write_bytes(b"cut short")
    with pytest.warns(IrexWarning, match="damaged"):
        assert not read_pictures(folder)
