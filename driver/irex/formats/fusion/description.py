"""A fusion record as plain values, with each code's name beside it."""

from collections.abc import Mapping
from typing import Any

from irex.formats.fusion import codes
from irex.formats.fusion.encoding import encode_instance
from irex.formats.fusion.record import CdfTable, Distribution, FusionRecord, LocationScale


def _named(field: str, code: int, names: Mapping[int, str]) -> dict[str, Any]:
    return {field: code, f"{field}_name": names.get(code)}


def _distribution(each: Distribution) -> dict[str, Any]:
    facts: dict[str, Any] = {"comparisons": each.comparisons}
    if isinstance(each, LocationScale):
        for name, (kind, origin, value) in (("location", each.location), ("scale", each.scale)):
            facts[name] = _named("kind", kind, codes.KINDS) | {"value": value}
            facts[name] |= _named("origin", origin, codes.ORIGINS)
        return facts
    table = isinstance(each, CdfTable)
    facts |= _named("kind", codes.CDF_TABLE if table else codes.CDF_SPLINE, codes.KINDS)
    facts |= _named("origin", each.origin, codes.ORIGINS) | {"prenormalized": each.prenormalized}
    arrays = ("scores", "shares") if table else ("knots", "coefficients")
    return facts | {name: list(map(float, getattr(each, name))) for name in arrays}


def describe_fif(record: FusionRecord) -> dict[str, Any]:
    """Give every field of a fusion record, ready for JSON. A code `x` has its name in `x_name`."""
    instances: list[dict[str, Any]] = [
        {"type": each.type, "bytes": len(encode_instance(each))}
        | {name: _distribution(distribution) for name, distribution in each.present.items()}
        for each in record.instances
    ]
    return {
        "version": codes.VERSION[:3].decode(),
        "bytes": codes.HEADER.size + sum(each["bytes"] for each in instances),
        "biometric_type": record.biometric_type,
        "biometric_type_name": codes.biometric_type_name(record.biometric_type),
        "product": record.product,
        "product_version": record.product_version,
        "database": record.database,
        "database_name": codes.database_name(record.database),
        **_named("enrollment_quality", record.enrollment_quality, codes.QUALITIES),
        **_named("verification_quality", record.verification_quality, codes.QUALITIES),
        "sense": record.sense,
        "instances": instances,
    }
