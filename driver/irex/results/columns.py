"""The columns of each table. docs/results.md says what they mean."""

_CONDITION = "matcher enrollment_producer verification_producer kind codec setting scenario"
_RATES = """target_fmr threshold fmr fnmr false_matches impostor_comparisons false_non_matches
    genuine_comparisons"""
_INTERVALS = "fnmr_low fnmr_high fmr_low fmr_high"
_DIFFERENCE = "baseline_fnmr difference difference_low difference_high"
_POINT = "source matcher target_fmr target_supported threshold"
_RATE = "fnmr false_non_matches genuine_comparisons"
_CURVE = "group fusion parts matcher part rule"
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
    "fusion": f"""{_CURVE} target_fmr threshold fmr fnmr false_matches impostor_comparisons
        false_non_matches genuine_comparisons eer target_supported fnmr_low fnmr_high fmr_low
        fmr_high failed_genuine failed_impostor fmr_without_failures fnmr_without_failures
        best_part difference difference_low difference_high fitting_subjects evaluation_subjects
        impostor_share""",
    "fusion_det": f"{_CURVE} threshold fmr fnmr false_matches false_non_matches",
}
_SEARCHED = f"{_CONDITION} eyes gallery_size"
_SEARCH_RATES = """target_fpir rank threshold fpir fnir false_positives non_mated_searches misses
    mated_searches fnir_low fnir_high target_supported"""
# What a folder that an earlier release wrote may lack. A new column goes last in its table.
_ADDED = {
    "det": "fnmr_low fnmr_high",
    "fusion_det": "fnmr_low fnmr_high",
    "splits": _INTERVALS,
    "sufficiency": "subjects_to_decide",
    "score_distribution": f"{_CONDITION} pair low high count comparisons",
    "timing": "mean_comparisons",
    "conformance": "what",
    "score_shift": f"""{_CONDITION} pair comparisons left_out mean mean_low mean_high p05 p25 median
        p75 p95 impostor_spread""",
    "identification": f"{_SEARCHED} {_SEARCH_RATES} note",
    "identification_ranks": f"{_SEARCHED} rank fnir misses mated_searches fnir_low fnir_high",
    "identification_det": f"""{_SEARCHED} rank threshold fpir fnir false_positives misses fnir_low
        fnir_high""",
    "identification_growth": f"matcher eyes gallery_size {_SEARCH_RATES} search_ms time_from",
}
ADDED = {name: columns.split() for name, columns in _ADDED.items()}
COLUMNS = {name: _TABLES.get(name, "").split() + ADDED.get(name, []) for name in _TABLES | _ADDED}
TEXT_COLUMNS = frozenset(
    """matcher enrollment_producer verification_producer producer codec setting scenario verdict
    product recommendation observed_setting parameter value column enrollment_value
    verification_value pair image other_image error sdk function outcome detail survey machine
    clause seen what source origin band fusion parts part rule best_part eyes note
    time_from""".split()  # noqa: SIM905
)
