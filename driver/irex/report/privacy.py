"""What is kept back: images, paths and subjects unless asked for; vendors' names if asked."""

import copy
import re
from collections.abc import Callable, Iterator, Sequence
from itertools import count, product
from pathlib import PurePath
from string import ascii_uppercase
from typing import Any

import pandas as pd

from irex.report import wording as w

_NAME_COLUMNS = "matcher enrollment_producer verification_producer producer sdk product"
_FREE_COLUMNS = "seen detail column enrollment_value verification_value image other_image"
_PRIVATE_SPLITS = ("subject", "path")
# A word with a slash in it, or a library's file name. "9/7" and "1/100" are numbers.
_PATH = re.compile(r"(?<![^\s(\"'])(?![\d,]+/[\d,]+|tables/)[^\s(\"']*(?:/|\.so\b)[^\s,;:)\"']*")
# In older folders, where a path with spaces may stand: as all that an executable may read, as the
# file of a blocked call, and at the start of a notice.
_OLDER_PATHS = re.compile(
    r"(?<=may read ).*/.*|(?<=\w\()[^()]*/.*?(?=\)(?: \(7\.4\.5\))?$)|^[^:]*/[^:]*?(?=: |, line \d)"
)
# What an SDK said or did as it failed, in the notice that it was given up on.
_DETAIL = re.compile(r"(of its trial \(\d+ calls; [^:]*): .*(\)\. The results)", re.DOTALL)


def _letters() -> Iterator[str]:
    for length in count(1):
        yield from map("".join, product(ascii_uppercase, repeat=length))


class Privacy:
    """Letters follow the order of the experiment's [sdks]."""

    def __init__(
        self,
        summary: dict[str, Any],
        *,
        anonymize: bool,
        show_paths: bool,
        show_images: bool = False,
    ) -> None:
        self.anonymize, self.show_paths, self.show_images = anonymize, show_paths, show_images
        self._summary, self._shows_all = summary, show_paths and not anonymize
        self._letters = dict(zip(summary["sdks"], _letters(), strict=False)) if anonymize else {}
        settings = summary["experiment"]["settings"]
        self._libraries = sorted(
            (each for each in settings["sdks"].values() if isinstance(each, str)),
            key=len,
            reverse=True,
        )
        self._manifest = re.compile(rf"^.*{re.escape(settings['corpus'].split('/')[-1])}(?=[:,] )")
        self._names = sorted(self._letters, key=len, reverse=True)
        # A short name is looked for as a word; a longer one also inside "libAcmeIris".
        self._any_name = re.compile(
            "|".join(
                f"((?i:{re.escape(name)}))"
                if len(name) > 3
                else rf"((?<![^\W_]){re.escape(name)}(?![^\W_]))"
                for name in self._names
            )
        )

    def name(self, sdk: str) -> str:
        return self._letters.get(sdk, sdk)

    def _without_names(self, text: str) -> str:
        if not self._letters:
            return text
        return self._any_name.sub(lambda at: self.name(self._names[(at.lastindex or 1) - 1]), text)

    def message(self, text: str) -> str:
        """A notice, or something seen of an SDK.

        A run keeps paths apart from such text. Older folders did not, so they are searched for too.
        """
        if self._shows_all:
            return text
        sdk = max(
            (n for n in self._summary["sdks"] if text.startswith(f"{n}: ")), key=len, default=""
        )
        text = text.removeprefix(sdk) if sdk else self._manifest.sub("The manifest", text)
        if "public_notices" not in self._summary:
            text = _OLDER_PATHS.sub("[path]", text)
        if self.anonymize:
            text = _DETAIL.sub(r"\1\2", text)
        for library in self._libraries:
            text = text.replace(library, "[path]") if "/" in library else text
        text = _PATH.sub(lambda at: at[0] if self._harmless(at[0]) else "[path]", text)
        return self.name(sdk) + self._without_names(text)

    def paths(self, paths: Sequence[str]) -> str:
        """What an SDK may read: by path on request, else by name, and for letters by number."""
        if self.anonymize:
            return w.counted(len(paths), "listed path") if paths else ""
        return w.listed(path if self.show_paths else PurePath(path).name for path in paths)

    def _harmless(self, path: str) -> bool:
        return "/" not in path and not self.anonymize

    def summary(self) -> dict[str, Any]:
        summary = copy.deepcopy(self._summary)
        summary["name"] = self._without_names(summary["name"])
        public = summary.pop("public_notices", summary["notices"])
        notices = summary["notices"] if self._shows_all else public
        summary["notices"] = list(dict.fromkeys(map(self.message, notices)))
        summary["sdks"] = {self.name(name): facts for name, facts in summary["sdks"].items()}
        del summary["experiment"]["settings"]["sdks"]
        if self.anonymize:
            for facts in (summary["experiment"], *summary["sdks"].values()):
                del facts["sha256"]
        return summary

    def table(self, table: pd.DataFrame) -> pd.DataFrame:
        if "enrollment_value" in table and not self.show_paths:
            table = table[~table["column"].isin(_PRIVATE_SPLITS)].copy()
        if not self.show_paths:
            table = table.drop(columns=["image", "other_image"], errors="ignore")
        if "what" in table and not self._shows_all:
            table["seen"] = table.what.where(table.what != "", table.seen)
        change: Callable[[str], str]
        for column in table.columns:
            if column in ("seen", "detail"):
                change = self.message
            elif self.anonymize and column in _NAME_COLUMNS.split():
                change = self.name
            elif self.anonymize and column in _FREE_COLUMNS.split():
                change = self._without_names
            else:
                continue
            table[column] = table[column].map({v: change(v) for v in table[column].unique()})
        return table
