"""The columns of the fusion tables. docs/fusion.md says what they mean."""

_CURVE = "group fusion parts matcher part rule"
_TABLES = {
    "fusion": f"""{_CURVE} target_fmr threshold fmr fnmr false_matches impostor_comparisons
        false_non_matches genuine_comparisons eer target_supported fnmr_low fnmr_high fmr_low
        fmr_high failed_genuine failed_impostor fmr_without_failures fnmr_without_failures
        best_part difference difference_low difference_high fitting_subjects evaluation_subjects
        impostor_share""",
    "fusion_det": f"{_CURVE} threshold fmr fnmr false_matches false_non_matches",
}
FUSION_COLUMNS = {name: columns.split() for name, columns in _TABLES.items()}
FUSION_TEXT_COLUMNS = frozenset({"fusion", "parts", "matcher", "part", "rule", "best_part"})
