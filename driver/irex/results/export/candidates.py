"""One condition's candidate lists as CSV, in the form that `irex scores --identification` reads."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np

from irex.formats import Eye
from irex.formats.text.tidy import write_table
from irex.results.index import StoredCampaign, StoredSearches
from irex.results.searches import read_lists
from irex.results.tables import Row

_COLUMNS = """search_images search_subject search_eye search_is_mated gallery_size list_length
    rank entry_images entry_subject is_mate distance""".split()  # noqa: SIM905


def write_candidates(stored: StoredCampaign, searches: StoredSearches, path: Path) -> None:
    """A row for each candidate. A search without any has one row, with no rank."""
    design = stored.designs[searches.columns["eyes"]]
    lists = read_lists(stored.store, searches.lists, design, searches.length)
    names = [" + ".join(stored.images[at].path for at in row) for row in design.gallery.tolist()]

    def rows() -> Iterator[Row]:
        for number, (images, mated) in enumerate(
            zip(design.searches.tolist(), design.mated.tolist(), strict=True)
        ):
            first = stored.images[images[0]]
            search = {
                "search_images": " + ".join(stored.images[at].path for at in images),
                "search_subject": first.subject,
                "search_eye": Eye(first.eye).name.lower() if design.eyes == "one" else "both",
                "search_is_mated": mated,
                "gallery_size": len(design.gallery),
                "list_length": min(searches.length, len(design.gallery)),
            }
            if not (places := np.flatnonzero(lists.listed[number]).tolist()):
                yield search
            for rank, place in enumerate(places, 1):
                entry = lists.entries[number, place]
                yield search | {
                    "rank": rank,
                    "entry_images": names[entry],
                    "entry_subject": stored.images[design.gallery[entry, 0]].subject,
                    "is_mate": bool(lists.mates[number, place]),
                    "distance": float(lists.scores[number, place]),
                }

    write_table(path, _COLUMNS, rows())
