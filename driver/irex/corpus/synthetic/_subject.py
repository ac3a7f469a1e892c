"""What stays the same about a person from one capture to the next, in both eyes."""

from dataclasses import dataclass

from irex.corpus.synthetic._geometry import Lids
from irex.corpus.synthetic._streams import Topic, stream


@dataclass(frozen=True, slots=True)
class Subject:
    """Lengths are in iris radii, and shades in grey levels at a gain of 1."""

    iris_size: float  # relative to the average
    iris_shade: float
    texture_contrast: float  # standard deviation, as a share of the shade
    pupil_ratio: float
    pupil_offset: tuple[float, float]  # in the face frame
    limbus_width: float
    sclera_shade: float
    skin_shade: float
    skin_gloss: float
    skin_patch: tuple[int, int]  # where this person's pores begin in the shared skin tile
    lids: Lids  # at rest
    crease_height: float
    crease_depth: float
    lash_count: int
    lash_length: float
    lash_thickness: float
    lash_curl: float  # 0 hangs over the eye, 1 sweeps up
    lash_clumping: float


def draw_subject(seed: int, subject: int) -> Subject:
    rng = stream(seed, Topic.SUBJECT, subject)
    hooded = rng.random() < 0.3
    return Subject(
        iris_size=rng.uniform(0.92, 1.08),
        iris_shade=rng.triangular(62, 95, 126),
        texture_contrast=rng.uniform(0.06, 0.12),
        pupil_ratio=rng.uniform(0.29, 0.43),
        pupil_offset=(rng.uniform(-0.05, 0.01), rng.uniform(-0.035, 0.015)),
        limbus_width=rng.uniform(0.04, 0.075),
        sclera_shade=rng.uniform(185, 212),
        skin_shade=rng.uniform(188, 232),
        skin_gloss=rng.uniform(0.3, 1.0),
        skin_patch=(int(rng.integers(512)), int(rng.integers(512))),
        lids=Lids(
            nasal=(-rng.uniform(2.35, 2.85), rng.uniform(0.35, 0.65)),
            temporal=(rng.uniform(2.0, 2.4), rng.uniform(-0.05, 0.3)),
            top=rng.uniform(0.68, 0.95) if hooded else rng.uniform(0.76, 1.08),
            bottom=rng.uniform(0.84, 1.06),
            skew=rng.uniform(-0.1, 0.2),
        ),
        crease_height=rng.uniform(0.22, 0.4) if hooded else rng.uniform(0.6, 1.0),
        crease_depth=rng.uniform(0.03, 0.12) if hooded else rng.uniform(0.1, 0.28),
        lash_count=int(rng.integers(95, 170)),
        lash_length=rng.uniform(0.36, 0.58) if hooded else rng.uniform(0.5, 0.85),
        lash_thickness=rng.uniform(0.7, 1.35),
        lash_curl=rng.uniform(0.0, 0.3) if hooded else rng.uniform(0.6, 1.0),
        lash_clumping=rng.uniform(0.1, 0.8),
    )
