"""The worst pairs as images side by side, which is how wrong labels are found."""

import io

from PIL import Image

from irex.errors import InputError, IrexError
from irex.report import wording as w
from irex.report.document import Block, Picture, Pictures, Section
from irex.report.results import Results
from irex.results.index import StoredImage, open_stored

TITLE = "The worst pairs, as images"
_PAIRS = 6
_LARGEST = (640, 480)
_WORDS = {
    "genuine": "These are labelled as one eye, and scored worst. Look for two different eyes.",
    "impostor": "These are labelled as two people, and scored best. Look for one eye.",
}


def section(results: Results) -> Section:
    rows = results.table("worst_pairs")
    if not results.privacy.show_images:
        return Section(TITLE)
    if rows.empty:
        return Section(TITLE, ["No pair was scored, so there is none to show."])
    try:
        images = {image.line: image for image in open_stored(results.folder).images}
        blocks: list[Block] = [
            "Pairs that are among the worst for the most matchers come first. The enrollment "
            "image is on the left."
        ]
        for pair, own in rows.groupby("pair", sort=False):
            groups = [each for _, each in own.groupby(["line", "other_line"], sort=False)]
            shown = []
            for each in sorted(groups, key=lambda each: (-len(each), each["rank"].sum()))[:_PAIRS]:
                scores = (f"{row.matcher} {w.number(row.score, 5)}" for row in each.itertuples())
                left, right = images[each.line.iloc[0]], images[each.other_line.iloc[0]]
                below = f"\nScore: {w.listed(scores, 4)}"
                shown.append([_picture(results, left, below), _picture(results, right)])
            blocks += [_WORDS[str(pair)], Pictures(shown)]
    except IrexError as error:
        raise InputError(
            f"the worst pairs cannot be shown without store/ and the corpus as it was: {error}"
        ) from None
    return Section(TITLE, blocks)


def _picture(results: Results, image: StoredImage, below: str = "") -> Picture:
    picture = Image.fromarray(image.source().raster().pixels)
    picture.thumbnail(_LARGEST)
    picture.save(png := io.BytesIO(), "PNG")
    caption = f"line {image.line}"
    if results.privacy.show_paths:
        caption += f": {image.path}, subject {image.subject}"
    return Picture(caption + below, png.getvalue())
