"""The columns of each table. docs/results.md says what they mean."""

from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

from irex.campaign.tables import quality_columns
from irex.campaign.tables.fusion_columns import FUSION_COLUMNS, FUSION_TEXT_COLUMNS
from irex.errors import InputError
from irex.formats.text.tidy import restore, write_table

if TYPE_CHECKING:
    import pandas as pd

Row = dict[str, Any]

_CONDITION = "matcher enrollment_producer verification_producer kind codec setting scenario"
_RATES = """target_fmr threshold fmr fnmr false_matches impostor_comparisons false_non_matches
    genuine_comparisons"""
_INTERVALS = "fnmr_low fnmr_high fmr_low fmr_high"
_DIFFERENCE = "baseline_fnmr difference difference_low difference_high"
_TABLES = {
    "accuracy": f"""{_CONDITION} {_RATES} eer d_prime target_supported {_INTERVALS} eer_threshold
        failed_genuine failed_impostor fmr_without_failures fnmr_without_failures
        fnmr_with_exclusions baseline_threshold fnmr_at_baseline fnmr_at_baseline_low
        fnmr_at_baseline_high fmr_at_baseline fmr_at_baseline_low fmr_at_baseline_high""",
    "det": f"{_CONDITION} threshold fmr fnmr false_matches false_non_matches",
    "sufficiency": f"{_CONDITION} target_fmr target_supported fnmr {_DIFFERENCE} verdict",
    "interoperability": f"""{_CONDITION} target_fmr target_supported native fnmr fnmr_low
        fnmr_high false_non_matches genuine_comparisons""",
    "interoperable_groups": """kind codec setting scenario target_fmr target_supported bound
        group size products product""",
    "recommendation": """kind codec target_fmr target_supported margin recommendation setting
        record_bytes worst_difference worst_difference_high observed_setting
        observed_record_bytes""",
    "surveys": f"""parameter value {_CONDITION} {_RATES} eer d_prime target_supported
        {_INTERVALS} {_DIFFERENCE} mean_record_bytes iris_psnr""",
    "splits": f"""{_CONDITION} column enrollment_value verification_value {_RATES}""",
    "worst_pairs": f"{_CONDITION} pair rank score image other_image line other_line",
    "worst_images": f"{_CONDITION} target_fmr error rank image line errors comparisons",
    "compression": """producer kind codec setting budget_bytes mean_record_bytes max_record_bytes
        unreachable psnr iris_psnr iris_snr snr ssim records min_record_bytes
        variance_record_bytes mean_bpp iris_records mean_encode_ms mean_decode_ms""",
    "failures": """sdk function kind image other_image outcome detail line other_line producer
        verification_producer codec setting scenario survey""",
    "failure_rates": "sdk function producer kind codec setting outcome failures calls rate",
    "timing": "sdk function calls mean_ms median_ms p95_ms max_ms limit_ms machine",
    "timing_quantiles": "sdk function machine quantile ms",
    "templates": "sdk function templates mean_bytes max_bytes over_8192",
    "conformance": "sdk function clause count seen",
}
COLUMNS = {name: columns.split() for name, columns in _TABLES.items()}
COLUMNS |= quality_columns.COLUMNS | FUSION_COLUMNS
TEXT_COLUMNS = frozenset(
    """matcher enrollment_producer verification_producer producer codec setting scenario verdict
    product recommendation observed_setting parameter value column enrollment_value
    verification_value pair image other_image error sdk function outcome detail survey machine
    clause seen""".split()  # noqa: SIM905
).union(quality_columns.TEXT_COLUMNS, FUSION_TEXT_COLUMNS)


def save_table(folder: Path, name: str, rows: Iterable[Mapping[str, Any]]) -> None:
    write_table(folder / "tables" / f"{name}.csv", COLUMNS[name], rows)


def load_table(folder: Path | str, name: str) -> "pd.DataFrame":
    """A table of a results folder, such as "accuracy". Names stay text, even "NA" or "007"."""
    import pandas as pd

    if name not in COLUMNS:
        raise InputError(f'there is no table "{name}"; expected {", ".join(COLUMNS)}')
    path = Path(folder, "tables", f"{name}.csv")
    numeric = [column for column in COLUMNS[name] if column not in TEXT_COLUMNS]
    exact_by_default = tuple(map(int, pd.__version__.split(".")[:2])) >= (3, 1)
    try:
        table = pd.read_csv(
            path,
            dtype=dict.fromkeys(TEXT_COLUMNS, str),
            keep_default_na=False,
            na_values={column: [""] for column in numeric},
            **({} if exact_by_default else {"float_precision": "round_trip"}),
        )
    except (OSError, ValueError) as error:
        cause = error.strerror if isinstance(error, OSError) else str(error).strip()
        raise InputError(f"{path}: cannot be read: {cause}; `irex run` writes it anew") from None
    for column in COLUMNS[name]:
        if column not in table or (
            column in numeric and len(table) and table[column].dtype.kind not in "biuf"
        ):
            raise InputError(f"{path}: {column} is missing or altered; `irex run` writes it anew")
        if column in TEXT_COLUMNS:
            table[column] = table[column].map(restore)
    return table
