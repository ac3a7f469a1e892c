"""One eye in each kind at each setting, if the experiment asked for it."""

from irex.report import wording as w
from irex.report.document import Picture, Pictures, Section
from irex.report.results import Results, spread
from irex.results.pictures import read_pictures

_MOST_SETTINGS = 12


def section(results: Results) -> Section:
    pictures = {}
    for record, png in read_pictures(results.folder):
        maker = "" if record.kind == 1 else f" by {results.privacy.name(record.producer)}"
        caption = (
            f"{w.kind_name(record.kind)}{maker}\n"
            f"{w.compression_name(record.codec, record.setting)}\n{record.bytes:,} bytes"
        )
        pictures[record.codec, record.setting, record.kind] = Picture(caption, png)
    if not pictures:
        return Section("Gallery")
    settings = list(dict.fromkeys(key[:2] for key in pictures))
    kinds = sorted({key[2] for key in pictures})
    shown = spread(settings, _MOST_SETTINGS)
    words = (
        f"One {'synthetic ' * results.corpus['synthetic']}eye, as decoded from each record, with "
        "the size of that record. Pictures are scaled to fit; the gallery folder holds every "
        "setting at full size. A setting that this image could not meet has no picture."
    )
    rows = [[pictures.get((codec, setting, kind)) for kind in kinds] for codec, setting in shown]
    return Section("Gallery", [words, Pictures(rows)])
