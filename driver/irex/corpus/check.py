"""Everything that is wrong with a corpus, found in one pass and before a campaign starts."""

import hashlib
from collections import Counter, defaultdict
from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

from irex.corpus.manifest import Entry, Manifest, read_sound_rows
from irex.corpus.readings import CorpusFinding as CorpusFinding
from irex.corpus.readings import Reading, reading_findings, scan_findings
from irex.errors import InputError
from irex.files import read_bytes
from irex.formats import Eye
from irex.formats.text.decoding import loose_name
from irex.imaging.rasters import MAX_FILE_BYTES, decode_raster
from irex.metrics.evaluation import FEWEST_EXPECTED_ERRORS
from irex.metrics.reach import Reach


@dataclass(frozen=True, slots=True)
class CorpusCheck:
    """What `check_corpus` found: the problems of a corpus, and its size.

    The counts are of the rows that can be read and are not excluded.
    """

    manifest: Manifest
    findings: tuple[CorpusFinding, ...]
    subjects: int
    eyes: int
    genuine_comparisons: int
    impostor_comparisons: int

    @property
    def passed(self) -> bool:
        """Whether there is no fault. Warnings do not count."""
        return not any(finding.fault for finding in self.findings)

    @property
    def smallest_margin(self) -> float:
        """The least rise in FNMR that a campaign on this corpus could rule out."""
        return reach_of(self).smallest_margin

    @property
    def lowest_fmr(self) -> float | None:
        """The lowest target FMR at which 3 false matches are expected; None if none is under 1."""
        if self.impostor_comparisons <= FEWEST_EXPECTED_ERRORS:
            return None
        return FEWEST_EXPECTED_ERRORS / self.impostor_comparisons


def reach_of(check: CorpusCheck) -> Reach:
    genuine: Counter[str] = Counter()
    for eye in _grouped(check.manifest.included, lambda entry: (entry.subject, entry.eye)):
        genuine[eye[0].subject] += count_pairs(eye)
    return Reach.of(list(genuine.values()), check.impostor_comparisons)


def check_corpus(
    path: Path | str, progress: Callable[[int, int], None] | None = None
) -> CorpusCheck:
    """Find every problem of a corpus, by reading its manifest and decoding each image.

    `progress` gets the count done and the total.

    Examples:
        >>> from pathlib import Path
        >>> from irex.corpus.synthetic import write_corpus
        >>> found = check_corpus(write_corpus(Path("eyes"), subjects=2, captures=2))
        >>> found.passed, found.genuine_comparisons, found.impostor_comparisons
        (True, 4, 16)
    """
    manifest, problems = read_sound_rows(Path(path))
    entries = manifest.included
    eyes = _grouped(entries, lambda entry: (entry.subject, entry.eye))
    subjects = _grouped(entries, lambda entry: entry.subject)
    genuine = sum(map(count_pairs, eyes))
    impostor = count_pairs(entries) - sum(map(count_pairs, subjects))
    findings = [CorpusFinding("manifest", True, problem) for problem in problems]
    findings += _image_findings(entries, progress)
    findings += _label_findings(eyes, subjects)
    findings += scan_findings(entries)
    for count, lack in (
        (genuine, "genuine pair; some eye needs two images to compare"),
        (impostor, "impostor pair; two subjects are needed"),
    ):
        if not count:
            findings.append(CorpusFinding("pairs", True, f"there is no {lack}"))
    findings.sort(key=lambda finding: not finding.fault)
    return CorpusCheck(manifest, tuple(findings), len(subjects), len(eyes), genuine, impostor)


def count_pairs(entries: Iterable[Entry]) -> int:
    """The comparisons among these images that their roles allow."""
    roles = Counter(entry.role for entry in entries)
    enrolled, verified, both = roles["enrollment"], roles["verification"], roles["both"]
    return enrolled * verified + both * (enrolled + verified) + both * (both - 1) // 2


def _grouped(entries: Iterable[Entry], key: Callable[[Entry], Hashable]) -> list[list[Entry]]:
    groups = defaultdict(list)
    for entry in entries:
        groups[key(entry)].append(entry)
    return list(groups.values())


def _image_findings(
    entries: Sequence[Entry], progress: Callable[[int, int], None] | None
) -> Iterator[CorpusFinding]:
    copies, readings, blank = defaultdict(list), [], []
    for done, entry in enumerate(entries, 1):
        try:
            content = read_bytes(entry.file, MAX_FILE_BYTES)
            raster = decode_raster(content, entry.file, entry.size, entry.eye, entry.depth)
        except InputError as error:
            cause = str(error).removeprefix(f"{entry.file}: ")
            yield CorpusFinding("unreadable", True, cause, (entry,))
        else:
            pixels = raster.pixels
            copies[pixels.shape, hashlib.sha256(pixels.tobytes()).digest()].append(entry)
            readings.append((entry, Reading.of(raster)))
            if pixels.min() == pixels.max():
                blank.append(entry)
        if progress:
            progress(done, len(entries))
    for group in copies.values():
        if len(group) > 1:
            message = "the images are identical, which distorts the error rates"
            yield CorpusFinding("identical", True, message, tuple(group))
    yield from reading_findings(readings)
    if blank:
        yield CorpusFinding("blank", False, "every pixel has the same value", tuple(blank))


def _label_findings(
    eyes: list[list[Entry]], subjects: list[list[Entry]]
) -> Iterator[CorpusFinding]:
    if single := tuple(group[0] for group in eyes if len(group) == 1):
        message = "the eye has only this image, so it is in no genuine pair"
        yield CorpusFinding("single-image", False, message, single)
    unpaired = [group for group in eyes if len(group) > 1 and not count_pairs(group)]
    if unpaired:
        message = "the eye's images all have one role, so they are in no genuine pair"
        yield CorpusFinding("one-role", False, message, tuple(e for g in unpaired for e in g))
    if unknown := tuple(entry for group in eyes for entry in group if entry.eye == Eye.UNKNOWN):
        message = "the eye is unknown; a subject's unknown eyes count as one eye"
        yield CorpusFinding("unknown-eye", False, message, unknown)
    for alike in _grouped(
        (group[0] for group in subjects), lambda entry: loose_name(entry.subject)
    ):
        if len(alike) > 1:
            names = " and ".join(f'"{entry.subject}"' for entry in alike)
            message = f"the subjects {names} look alike, but count as different people"
            yield CorpusFinding("similar-subjects", False, message, tuple(alike))
