"""The columns of the quality tables. docs/quality.md says what they mean."""

_POINT = "source matcher target_fmr target_supported threshold"
_RATE = "fnmr false_non_matches genuine_comparisons"
_TABLES = {
    "quality_sources": "source origin vendor algorithm lowest_possible highest_possible",
    "quality_scores": "source image line score failed",
    "quality_summary": """source column value images scored failed missing mean deviation minimum
        p10 p25 median p75 p90 maximum""",
    "quality_discard": f"""{_POINT} least_quality discarded_images discarded_comparisons
        discard_fraction {_RATE} ideal_fnmr random_fnmr""",
    "quality_prediction": f"""{_POINT} {_RATE} comparisons_left_out discarded_at_tenth
        false_non_matches_at_tenth fnmr_at_tenth discard_limit partial_area ideal_area random_area
        gain""",
    "quality_bands": f"{_POINT} band band_low band_high {_RATE} fnmr_low fnmr_high",
}
COLUMNS = {name: columns.split() for name, columns in _TABLES.items()}
TEXT_COLUMNS = frozenset({"source", "origin", "image", "column", "value", "matcher", "band"})
