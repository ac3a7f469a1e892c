"""What the codecs do: sizes, damage and times, and one codec or setting against another."""

import functools

import numpy as np
import pandas as pd

from irex.report import wording as w
from irex.report.charts.forest import Dot, forests
from irex.report.charts.lines import Series, draw_lines
from irex.report.charts.scales import linear_scale, log_scale
from irex.report.charts.sheet import Axis
from irex.report.columns import numeric, table, text
from irex.report.document import Block, Figure, Section, figures
from irex.report.results import Results
from irex.report.sections.compression import codec_pen, compressed, line_legend
from irex.report.verdicts import is_lossy
from irex.results.names import options_of

_SAME = "matcher enrollment_producer verification_producer kind setting scenario"


def section(results: Results) -> Section:
    rows = results.table("compression")
    if len(rows) <= 1:
        return Section("Record sizes and codecs")
    pairs = _jpeg_pairs(results)
    blocks: list[Block] = [
        "A record's size includes its header. Sizes and damage are those of the records that could "
        "be made; a budget that an image cannot meet is unreachable, and counts as a failure.",
        *_damage_figure(
            results, compressed(rows[is_lossy(rows)]).dropna(subset="mean_record_bytes")
        ),
        *_jpeg_table(results, pairs),
        *_options_figures(results),
        *_lossless_figures(results, rows),
        *table(
            "compression",
            "Record sizes in bytes.",
            rows.assign(deviation=rows.variance_record_bytes**0.5),
            "producer kind compression",
            numeric("records", "Records", w.whole),
            numeric("unreachable", "Unreachable", w.whole),
            numeric("mean_record_bytes", "Mean", w.whole),
            numeric("deviation", "Standard deviation", w.whole),
            numeric("max_record_bytes", "Largest", w.whole),
            numeric("mean_bpp", "Bits per pixel"),
            detail=True,
        ),
        *table(
            "fidelity",
            "Damage and mean coding times. Encoding includes the search for a setting's target.",
            rows[rows.codec != "none"],
            "producer kind compression",
            numeric("psnr", "PSNR (dB)"),
            "iris_psnr",
            numeric("iris_snr", "Iris SNR (dB)"),
            numeric("ssim", "SSIM"),
            numeric("mean_encode_ms", "Encoding (ms)"),
            numeric("mean_decode_ms", "Decoding (ms)"),
            detail=True,
        ),
    ]
    findings = [
        f"At equal size settings, JPEG 2000 gave a lower FNMR than JPEG in {pairs.better.sum():,} "
        f"of {len(pairs):,} paired conditions and a higher one in {pairs.worse.sum():,}. These are "
        "counts of observed rates, not a test."
    ]
    return Section("Record sizes and codecs", blocks, findings if len(pairs) else [])


def _psnr(rows: pd.DataFrame) -> tuple[str, str]:
    """The column and its label. Without a producer that finds irises, there is no iris PSNR."""
    return (
        ("iris_psnr", "Iris PSNR (dB)") if rows.iris_psnr.notna().any() else ("psnr", "PSNR (dB)")
    )


def _damage_figure(results: Results, rows: pd.DataFrame) -> list[Block]:
    if rows.empty:
        return []
    kinds = sorted(rows.kind.unique())
    psnr, label = _psnr(rows)
    quantities = {psnr: label, "ssim": "SSIM"}
    quantities = {name: each for name, each in quantities.items() if np.isfinite(rows[name]).any()}
    series = [
        Series(
            place,
            kinds.index(kind),
            codec_pen(results.pen(producer), codec),
            line.mean_record_bytes.to_numpy(float),
            line[quantity].to_numpy(float),
        )
        for (producer, kind, codec), line in rows.groupby(["producer", "kind", "codec"], sort=False)
        for place, quantity in enumerate(quantities)
    ]
    across = log_scale(rows.mean_record_bytes, rows.budget_bytes)
    draw = functools.partial(
        draw_lines,
        [Axis(linear_scale(rows[quantity]), label) for quantity, label in quantities.items()],
        [Axis(across, "Record size (bytes)", w.kind_title(kind)) for kind in kinds],
        series,
        line_legend(results, rows.producer, rows.codec),
    )
    caption = (
        "How like the original each producer's records are, against their mean size. Both the "
        "peak signal-to-noise ratio (PSNR) and the structural similarity (SSIM) rise with fidelity."
    )
    return [Figure("fidelity", caption, draw)]


def _jpeg_pairs(results: Results) -> pd.DataFrame:
    rates = results.headline("accuracy")
    rates = rates[rates.setting.map(lambda s: s.startswith(("bytes", "bpp", "ratio"))).astype(bool)]
    old, new = (rates[rates.codec == codec] for codec in ("jpeg", "jpeg2000"))
    pairs = new.merge(old, on=_SAME.split(), suffixes=("", "_jpeg"))
    return pairs.assign(better=pairs.fnmr < pairs.fnmr_jpeg, worse=pairs.fnmr > pairs.fnmr_jpeg)


def _jpeg_table(results: Results, pairs: pd.DataFrame) -> list[Block]:
    rows = pairs.groupby(["kind", "setting"], sort=False, as_index=False).agg(
        conditions=("fnmr", "size"),
        fnmr=("fnmr", "mean"),
        fnmr_jpeg=("fnmr_jpeg", "mean"),
        better=("better", "sum"),
        worse=("worse", "sum"),
    )
    return table(
        "jpeg-against-jpeg2000",
        f"JPEG against JPEG 2000: FNMR {results.at}, over all matchers, producers and scenarios.",
        rows,
        "kind",
        text("setting", "Setting", w.setting_name),
        numeric("conditions", "Conditions", w.whole),
        numeric("fnmr", "Mean FNMR, JPEG 2000", w.percent),
        numeric("fnmr_jpeg", "Mean FNMR, JPEG", w.percent),
        numeric("better", "JPEG 2000 lower in", w.whole),
        numeric("worse", "JPEG lower in", w.whole),
    )


def _by_producer(results: Results, rows: pd.DataFrame, values: list[str]) -> list[Dot]:
    kinds = sorted(rows.kind.unique())
    return [
        Dot(
            w.compression_name(
                row["codec"], row["setting"], "\n" if " " in row["setting"] else ", "
            ),
            kinds.index(row["kind"]),
            row["producer"],
            results.pen(row["producer"]),
            row[values[0]],
            (row[values[1]], row[values[2]]),
        )
        for row in rows.to_dict("records")
    ]


def _options_figures(results: Results) -> list[Block]:
    rows = results.table("compression")
    rows = rows[(rows.codec == "jpeg2000") & ~rows.setting.str.startswith("lossless")]
    if rows.setting.map(options_of).nunique() < 2:
        return []
    psnr, label = _psnr(rows)
    scale = linear_scale(rows[psnr])
    columns = [Axis(scale, label, w.kind_title(k)) for k in sorted(rows.kind.unique())]
    dots = _by_producer(results, rows, [psnr] * 3)
    caption = (
        "Damage under each JPEG 2000 setting. The verdicts give their error rates; "
        "the figure of fidelity against size keeps to the options that were listed first."
    )
    parts = forests(dots, columns, results.legend(rows.producer))
    return figures("jpeg2000-settings", caption, parts)


def _lossless_figures(results: Results, rows: pd.DataFrame) -> list[Block]:
    rows = rows[~is_lossy(rows)]
    if (rows.codec == "none").all():
        return []
    sizes = ["mean_record_bytes", "min_record_bytes", "max_record_bytes"]
    scale, kinds = log_scale(rows[sizes]), sorted(rows.kind.unique())
    columns = [Axis(scale, "Record size (bytes)", w.kind_title(kind)) for kind in kinds]
    parts = forests(_by_producer(results, rows, sizes), columns, results.legend(rows.producer))
    caption = "Record sizes without loss: the mean, and a bar from the smallest to the largest."
    return figures("lossless-sizes", caption, parts)
