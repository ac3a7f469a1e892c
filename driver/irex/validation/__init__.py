"""Conformance checks of an SDK and of its records, and the kit for vendors."""

from irex.records.check import check_record
from irex.records.file_check import check_record_file
from irex.validation.irex08.acceptance import compare_outputs, save_outputs
from irex.validation.irex08.repeating import repeat_calls
from irex.validation.starter import write_starter
from irex.validation.validate import validate_sdk
from irex.validation.verdicts import Check

__all__ = [
    "Check",
    "check_record",
    "check_record_file",
    "compare_outputs",
    "repeat_calls",
    "save_outputs",
    "validate_sdk",
    "write_starter",
]
