"""How the numbers were made, what was left out, and from what."""

from typing import Any

import pandas as pd

from irex.report import wording as w
from irex.report.columns import Column, numeric, table, text
from irex.report.document import Block, Section
from irex.report.results import Results


def method(results: Results) -> Section:
    settings = results.settings
    opposite = "impostors" if settings["opposite_eyes"] == "impostor" else "not compared"
    pairs = (
        "A genuine pair is two images of one eye, and an impostor pair is images of two subjects. "
        f"One subject's left and right eyes are {opposite}. Every condition uses the same pairs."
    )
    if not results.corpus["excluded_images"]:
        pairs += " The manifest excludes no image (5.8)."
    if settings["impostor_sample"] < 1:
        share = w.chosen(settings["impostor_sample"])
        pairs += f" A seeded sample of {share}% of the impostor pairs was compared."
    paragraphs = [
        "The study follows “Iris Exchange (IREX) Evaluation 2008: Concept, Evaluation Plan and "
        "API” (NIST, 2008), whose clauses are cited by number. "
        "A producer turns each image into a record of some kind; raw records are made by the "
        "driver, which is irex itself. The driver compresses and decompresses the record, so that "
        "an SDK sees only pixels (5.3), and turns polar records back into rectilinear ones. A "
        "matcher makes templates and compares them. In the enrollment-compressed scenario the "
        "verification image stays raw; in the both-compressed scenario it is treated like the "
        "enrollment image (5.6).",
        pairs,
        "A comparison matches when its dissimilarity is at most the threshold. The false match "
        "rate (FMR) is the share of impostor comparisons that match, and the false non-match "
        "rate (FNMR) the share of genuine ones that do not. A failed comparison never matches. "
        "The threshold for a target FMR is the loosest observed score whose FMR is within the "
        "target, with no interpolation. The equal error rate (EER) is the mean of the two "
        "rates where they are closest, and d′ is the distance between the mean genuine and "
        "impostor scores, in pooled standard deviations.",
        "Comparisons that share a subject are not independent. The spread between subjects "
        "shows how much a rate varies, and the 95% interval is a binomial one for the number "
        "of independent trials that would vary as much. "
        + (
            "It leaves room for a few subjects who fail outright and are missing from the "
            "corpus. At a target FMR it is widened by how far FNMR moves between the impostor "
            "scores that bound the true threshold. A difference from the baseline is bounded "
            "from each subject's change in errors, and from both thresholds. "
        )
        * results.allows_for_threshold
        + "No interval is widened for the number of conditions, or for showing the worst of "
        "several.",
        "Figures and findings use the strictest target FMR at which 30 false matches are "
        f"expected, or else the loosest: here {w.chosen(results.target)}%. The files in the "
        "tables folder hold every target and every digit. The points of the DET curves, the "
        "timing quantiles and the list of failed calls are in those files alone.",
    ]
    # The section on identification gives its own definitions.
    return Section(
        "Method", [paragraphs[0], paragraphs[3]] if results.only_searches else paragraphs
    )


def exclusions(results: Results) -> Section:
    corpus = results.corpus
    if not corpus["excluded_images"]:
        return Section("Exclusions")
    blocks: list[Block] = [
        f"The manifest excludes {corpus['excluded_images']:,} of "
        f"{corpus['images'] + corpus['excluded_images']:,} images (5.8). Taken as failures to "
        "enroll or to acquire, they would add "
        f"{w.counted(corpus['excluded_genuine_comparisons'], 'genuine comparison')}, all of them "
        "false non-matches. accuracy.csv gives that rate for every condition.",
        *table(
            "exclusions",
            f"The effect of exclusions on baseline FNMR {results.at}.",
            results.baselines,
            "matcher fnmr",
            numeric("fnmr_with_exclusions", "FNMR with exclusions as failures", w.percent),
        ),
    ]
    return Section("Exclusions", blocks)


def _confinement(facts: dict[str, object]) -> str:
    return w.listed(name for name in ("landlock", "seccomp") if facts.get(name)) or "none"


def provenance(results: Results) -> Section:
    summary, machine = results.summary, results.summary["machine"]
    sdks = pd.DataFrame([{"sdk": name, **facts} for name, facts in summary["sdks"].items()])
    relabelled = any(results.label(sdk) != sdk for sdk in results.sdks)
    facts = {
        "Finished": summary["finished"],
        "Experiment (SHA-256)": summary["experiment"].get("sha256"),
        "Corpus (hash)": results.corpus["hash"],
        "Machine": f"{machine['cpu']}, {w.counted(machine['cores'], 'core')}, {machine['system']}",
        "Software": ", ".join(" ".join(each) for each in summary["versions"].items()),
        **{f"{w.codec_name(name)} codec": v for name, v in summary.get("codecs", {}).items()},
    }
    blocks: list[Block] = [
        *["Letters stand for the SDKs, whose hashes are withheld."] * results.privacy.anonymize,
        *table(
            "sdks",
            "The SDKs.",
            sdks,
            "sdk",
            *[text("sdk", "In figures", results.label)] * relabelled,
            text("classes", "Classes in the plan"),
            text("kinds", "Makes kinds", lambda kinds: ", ".join(map(str, kinds))),
            Column("Matcher", _matcher),
            text("confinement", "Confined by", _confinement),
            *[text("readable", "May read", results.privacy.paths)]
            * any(each.get("readable") for each in summary["sdks"].values()),
            *[text("sha256", "SHA-256")] * ("sha256" in sdks),
        ),
        *table(
            "provenance",
            "The run.",
            pd.DataFrame([each for each in facts.items() if each[1]], columns=["item", "value"]),
            text("item", "Item"),
            text("value", "Value"),
        ),
        *table(
            "notices",
            "Everything that the run warned of.",
            pd.DataFrame({"notice": summary["notices"]}),
            text("notice", "Notice"),
        ),
    ]
    return Section("Provenance", blocks)


def _matcher(sdk: Any) -> str:
    """Older folders name the interface of executables alone."""
    interface = sdk["interface"] if isinstance(sdk.get("interface"), str) else "IREX 08"
    if not sdk["matcher"]:
        return "no"
    option = sdk["template_option"]
    return interface if pd.isna(option) else f"{interface}, option {option:.0f}"
