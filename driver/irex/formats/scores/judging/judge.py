"""Which of the readings that were tried is used, or why none is.

Readings that give the same figures are one. Names are believed before looks, and looks give way
to evidence. If more than one is left standing, the user is asked.
"""

from irex.errors import InputError, warn
from irex.formats.scores.choices import Unclear
from irex.formats.scores.judging.attempt import Attempt
from irex.formats.scores.judging.no_reading import no_reading
from irex.formats.scores.tables.headings import (
    LabelName,
    label_name,
)
from irex.formats.scores.tables.profiles import Profile
from irex.formats.scores.tables.roles import LAST_RESORT, Trust

_PLAUSIBLE, _GOOD = 0.7, 0.85  # Separations that a poor matcher reaches, and a fair one.
_MOST_CHOICES = 8
_FEWEST_GENUINE = 4


def judge(attempts: list[Attempt], columns: list[Profile]) -> Attempt:
    """`attempts` are in the order of their ranks."""
    place = " and ".join(dict.fromkeys(str(table.path) for table in attempts[0].tables))
    fitting = [each for each in attempts if _has_both_classes(each) and not each.fault]
    fitting = [each for each in fitting if not _are_no_labels(each)] or fitting
    # Ids show which of two unknown words means genuine.
    by_ids = [each for each in fitting if each.reading.by_ids and each.reading.class_named]
    settled = [
        each
        for each in fitting
        if each.reading.strange_labels
        and any({*ids.evidence.figures} == {*each.evidence.figures} for ids in by_ids)
    ]
    attempts, fitting = (
        [each for each in some if each not in settled] for some in (attempts, fitting)
    )
    distinct = list({each.evidence.figures: each for each in reversed(fitting)}.values())
    standing = _standing(sorted(distinct, key=attempts.index))
    _raise_faults(place, attempts, standing, columns)
    leader = standing[0]
    twins = [each for each in fitting if each.evidence.figures[0] == leader.evidence.figures[0]]
    # Labels and ids that agree cannot both be a matcher's decisions.
    confirmed = len({each.reading.by_ids for each in twins if not each.reading.strange_labels}) > 1
    suspect = _suspicion(leader) if not confirmed else ""
    rivals = [each for each in standing[1:] if _contests(each, leader, bool(suspect))]
    if rivals:
        choices = sorted([leader, *rivals], key=_order_of_advice)
        raise Unclear(
            f"{place}: {len(choices)} readings fit, and they give different figures",
            (each.choice(_remark(each)) for each in choices[:_MOST_CHOICES]),
        )
    if not (confirmed or leader.doubt) and not _is_trusted(leader, suspect):
        raise Unclear(
            f"{place}: nothing names the columns clearly, and the scores do not settle what they "
            "are"
            + "; a list of trials that says which pairs are genuine goes in --trials"
            * leader.reading.by_ids,
            (each.choice(_remark(each)) for each in standing[:_MOST_CHOICES]),
        )
    if not leader.doubt:
        _warn(place, leader, standing[1:], suspect)
    return leader


def outclassed(attempt: Attempt, leader: Attempt) -> bool:
    """Whether the rest of a large file need not be read in this way."""
    evidence = leader.evidence
    if attempt.rank <= leader.rank or not evidence.telling or evidence.by_threshold:
        return False
    if leader.reading.strange_labels or _is_reversed(attempt, leader):
        return False
    return _is_named(leader) or attempt.evidence.blind


def _is_reversed(attempt: Attempt, leader: Attempt) -> bool:
    """Equal ids are just the pairs that the labels call impostors."""
    return attempt.reading.by_ids and attempt.evidence.figures == leader.evidence.figures[::-1]


def _has_both_classes(attempt: Attempt) -> bool:
    return bool(attempt.evidence.genuine.count and attempt.evidence.impostor.count)


def _is_named(attempt: Attempt) -> bool:
    return attempt.reading.score_named and attempt.reading.class_named


def _are_no_labels(attempt: Attempt) -> bool:
    """Values such as 1, 2 and 3, in a column that nothing calls a label."""
    labels = attempt.readers[0].labels if attempt.readers else None
    if not labels or attempt.reading.class_named or labels.has_class_words:
        return False
    return labels.has_third_value


def _standing(attempts: list[Attempt]) -> list[Attempt]:
    """Without those that the evidence rules out. What is named is never ruled out by looks."""

    def is_hollow(each: Attempt) -> bool:
        selves = each.reading.by_ids and not each.reading.class_named
        return (each.evidence.constant and not each.reading.score_named) or (
            selves and each.evidence.one_genuine_score and each.evidence.by_threshold
        )

    left = [each for each in attempts if not is_hollow(each)] or attempts
    if any(each.evidence.telling and each.reading.trust < Trust.ON_REQUEST for each in left):
        left = [each for each in left if _is_named(each) or not _is_chance(each)]
    # Of two columns that are named as the truth, the one that looks less like a decision.
    truths = [each for each in left if each.reading.class_named and each.rank == left[0].rank]
    for sound in truths:
        if not sound.evidence.blind and sound in left:
            surer = [each for each in truths if _name(sound) < _name(each) or not _suspicion(sound)]
            doubtful = [each for each in surer if _suspicion(each) and _same_score(each, sound)]
            label = sound.reading.roles.get("label")
            left = [e for e in left if e not in doubtful or e.reading.roles.get("label") == label]
    return left


def _is_chance(attempt: Attempt) -> bool:
    """The scores say nothing of the classes, or two columns happen to agree on a few rows."""
    reading, evidence = attempt.reading, attempt.evidence
    few = evidence.genuine.count < _FEWEST_GENUINE and not evidence.telling
    return not reading.counted and (
        evidence.blind or (reading.by_ids and not reading.class_named and few)
    )


def _name(attempt: Attempt) -> LabelName:
    at = attempt.reading.roles.get("label")
    return LabelName.NONE if at is None else label_name(attempt.tables[0].headings[at])


def _same_score(one: Attempt, other: Attempt) -> bool:
    pairs = zip(one.readings, other.readings, strict=True)
    return all(a.roles.get("score") == b.roles.get("score") for a, b in pairs)


def _raise_faults(
    place: str, attempts: list[Attempt], standing: list[Attempt], columns: list[Profile]
) -> None:
    """A fault in a reading as likely as the best one is reported, and not read round."""
    for each in attempts:
        if standing and (each is standing[0] or each.rank > standing[0].rank):
            continue
        if standing and _are_no_labels(each):
            continue
        problem = each.fault or (None if _has_both_classes(each) else each.doubt)
        named = each.reading.class_named and not each.reading.by_ids
        if not problem and not _has_both_classes(each) and (named or not standing):
            if not each.reading.class_named and (each.reading.by_ids or each.reading.trust):
                continue
            missing = "impostor" if each.evidence.genuine.count else "genuine"
            meaning = each.readings[0].meaning(each.tables[0])
            problem = InputError(f"{place}: there are no {missing} scores, if {meaning}")
        if problem and standing and not isinstance(problem, Unclear):
            raise Unclear(str(problem), [other.choice(_remark(other)) for other in standing[:1]])
        if problem:
            raise problem
    if not standing:
        raise no_reading(attempts[0].tables[0], columns)


def _suspicion(attempt: Attempt) -> str:
    evidence, reading = attempt.evidence, attempt.reading
    if reading.by_ids and evidence.one_genuine_score and evidence.genuine.count > 1:
        return (
            "all comparisons with equal ids have the same score, as if the ids name images and "
            "not subjects"
        )
    if "label" in reading.roles and evidence.by_threshold:
        return "the class is an exact function of the score, as a matcher's own decision is"
    return ""


def _order_of_advice(attempt: Attempt) -> tuple[bool, ...]:
    reading, telling = attempt.reading, attempt.evidence.telling
    return bool(_suspicion(attempt)), not reading.counted, not telling, "code" not in reading.roles


def _remark(attempt: Attempt) -> str:
    return f"suspect: {suspicion}" if (suspicion := _suspicion(attempt)) else ""


def _contests(rival: Attempt, leader: Attempt, suspect: bool) -> bool:
    """A reading that looks less likely still stands if the evidence is on its side."""
    theirs, ours = rival.evidence, leader.evidence
    if rival.rank <= leader.rank:
        return True
    decision = _name(rival) == LabelName.MATCH and theirs.by_threshold
    if (decision and (ours.telling or suspect)) or rival.reading.trust == Trust.ON_REQUEST:
        return False
    if _is_reversed(rival, leader):
        return True
    if rival.reading.strange_labels and min(theirs.genuine.count, theirs.impostor.count) < 2:
        return False
    same_score = _same_score(rival, leader)
    if same_score and suspect:
        if rival.reading.by_ids and rival.reading.class_named:
            return True
        if _name(leader) == LabelName.TRUTH:
            return theirs.telling and not theirs.by_threshold
        by_chance = rival.reading.by_ids and leader.reading.class_named and not theirs.telling
        return theirs.separation >= (_GOOD if by_chance else _PLAUSIBLE)
    if leader.reading.class_named if same_score else leader.reading.score_named:
        return False
    if theirs.separation <= ours.separation or (_suspicion(rival) and ours.telling):
        return False
    if rival.reading.score_rank >= LAST_RESORT - 1 and not same_score:
        return theirs.telling and not ours.telling
    if same_score and _name(rival) == LabelName.NONE > _name(leader):
        return theirs.telling or (not ours.telling and theirs.separation >= _GOOD)
    return theirs.telling or not ours.telling


def _is_trusted(attempt: Attempt, suspect: str) -> bool:
    reading, evidence = attempt.reading, attempt.evidence
    if reading.by_ids and suspect and not reading.class_named and evidence.genuine.count > 2:
        return not evidence.by_threshold
    beside_labels = "label" in reading.roles and attempt.tables[0].width > 2
    if beside_labels and not reading.score_named and evidence.blind:
        return False  # The numbers may be ids, in a list of trials.
    if reading.trust == Trust.NEEDS_EVIDENCE:
        return evidence.telling and not evidence.by_threshold
    return reading.trust == Trust.USUAL


def _warn(place: str, leader: Attempt, others: list[Attempt], suspect: str) -> None:
    table, roles = leader.tables[0], leader.readings[0].roles
    if suspect:
        source = (
            f"check that {table.title(roles['label'])} is the truth: " if "label" in roles else ""
        )
        warn(f"{place}: {source}{suspect}")
    for other in [] if leader.reading.score_named else others:
        at = other.readings[0].roles.get("score")
        likely = other.reading.score_rank < LAST_RESORT - 1
        if (
            at not in (None, roles.get("score"))
            and likely
            and other.evidence.separation >= _PLAUSIBLE
        ):
            warn(
                f"{place}: {table.title(roles['score'])} is read as the score, though "
                f"{table.title(at or 0)} may be; --score-column states it"
            )
            return
