"""Seeded synthetic near-infrared eyes whose geometry is known.

`render_eye(seed, subject, eye, capture, *, sensor="LG2200", difficulty=1.0)` draws one 640x480
capture and returns a `SyntheticEye`: the pixels, the pupil and iris as `Circle`s, the rotation
and the eyelid masks. A capture depends on those six arguments and on nothing else.

`write_corpus(folder, *, subjects=20, captures=4, seed=0, sensors=("LG2200", "PIER"),
difficulty=1.0, jobs=1, on_image=None)` writes both eyes of every subject as PGM files, then
`manifest.csv`, and returns the manifest's path.

Both raise `InputError` for a bad argument. These eyes exercise software: error rates measured on
them predict nothing about real eyes.
"""

from irex.corpus.synthetic._corpus import write_corpus
from irex.corpus.synthetic._geometry import Circle
from irex.corpus.synthetic._render import SyntheticEye, render_eye

__all__ = ["Circle", "SyntheticEye", "render_eye", "write_corpus"]
