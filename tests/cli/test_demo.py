import pytest
from typer.testing import CliRunner

from irex import IrexWarning
from irex.campaign import demo, load_table
from irex.cli import app


@pytest.mark.filterwarnings("ignore::irex.IrexWarning")
def test_a_smaller_demo_prints_its_answer_and_a_rerun_draws_nothing(tmp_path, monkeypatch):
    monkeypatch.setattr(demo, "SUBJECTS", 4)
    monkeypatch.setattr(demo, "CAPTURES", 2)
    call = ["demo", "-o", str(tmp_path), "-j", "1"]
    done = CliRunner().invoke(app, call, catch_exceptions=False)
    assert done.stdout == f"Report: {tmp_path / 'report.html'}\n"
    assert "* No record size can be recommended" in done.stderr
    page = (tmp_path / "report.html").read_text()
    assert all(words in page for words in ("The eyes are synthetic", "4 eyes of 4", "Gallery"))
    assert set(load_table(tmp_path, "accuracy").codec) == {"none", "jpeg2000"}

    def times():
        paths = tmp_path / "report.html", *tmp_path.glob("corpus/images/*")
        return [path.stat().st_mtime_ns for path in paths]

    before = times()
    again = CliRunner().invoke(app, call, catch_exceptions=False)
    assert times() == before
    assert again.stderr.partition("\n* ")[2] == done.stderr.partition("\n* ")[2]

    (tmp_path / "demo.toml").write_text("# Mine\n")
    with pytest.warns(IrexWarning, match="is run as it stands"):
        assert demo.write_demo(tmp_path).read_text() == "# Mine\n"
