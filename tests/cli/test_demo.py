import pytest
from typer.testing import CliRunner

from irex.campaign import demo, load_table
from irex.cli import app


@pytest.mark.filterwarnings("ignore::irex.IrexWarning")
def test_a_smaller_demo_runs_and_says_where_its_report_is(tmp_path, monkeypatch):
    monkeypatch.setattr(demo, "SUBJECTS", 3)
    monkeypatch.setattr(demo, "CAPTURES", 2)
    done = CliRunner().invoke(app, ["demo", "-o", str(tmp_path)], catch_exceptions=False)
    assert done.stdout == f"Report: {tmp_path / 'report.html'}\n"
    page = (tmp_path / "report.html").read_text()
    for words in ("The eyes are synthetic", "Interoperability", "Surveys", "Quality", "Gallery"):
        assert words in page
    assert set(load_table(tmp_path, "accuracy").codec) == {"none", "jpeg", "jpeg2000", "png"}
