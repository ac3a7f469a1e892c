"""Every stored call into an SDK or a codec, a unit at a time."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from irex.campaign.analysis.blocks_log import BlocksLog, BlocksLogger
from irex.campaign.design.conditions import RAW, Condition, Variant
from irex.campaign.design.images import Chunk
from irex.campaign.engine.plan import Plan
from irex.campaign.stages.repeats import RepeatsTask
from irex.campaign.stages.worker import summed_timings
from irex.results.names import DRIVER
from irex.results.pairs import Pairs
from irex.results.provenance import COMPRESSION, RECUT
from irex.results.units import (
    IMPOSTOR,
    WHOLE_CALL,
    Compared,
    Fidelity,
    ImageFailure,
    Made,
    Produced,
    Repeats,
    Timings,
    Trial,
)
from irex.sandbox.limits import FAULTS, Failure
from irex.sdk.interface import Breach, Operation


class FailedCall(NamedTuple):
    """`images` are places in the manifest. Of two, the first enrolls or is the left eye."""

    images: Sequence[int]
    failure: Failure


@dataclass(frozen=True)
class Calls:
    """Calls of one operation on one variant.

    `comparisons` are those that calls of a block operation made. `breaches` are each listed, and
    `deviations` are counted by their clause. `sizes` are of templates.
    """

    sdk: str
    operation: Operation
    variant: Variant
    count: int = 0
    failures: Sequence[FailedCall] = ()
    timing: Timings = field(default_factory=dict)
    breaches: Sequence[tuple[str, str, str]] = ()
    deviations: Sequence[Breach] = ()
    sizes: Sequence[int] = ()
    comparisons: int = 0
    condition: Condition | None = None


def stored_calls(plan: Plan, logs: Mapping[Condition, BlocksLog]) -> Iterator[Calls]:
    yield from _trial_calls(plan)
    chunks = {variant: plan.chunks_of(variant) for variant in plan.variants}
    for variant in plan.variants:  # A kind that is only surveyed is still produced.
        chunks.setdefault(Variant(variant.producer, variant.kind), chunks[variant])
    for variant in chunks:
        for chunk in chunks[variant]:
            yield from _image_calls(plan, variant, chunk)
    for condition, log in logs.items():
        yield from _block_calls(plan, condition, log, list(plan.blocks))
        if more := [pairs for pairs in plan.blocks_of(condition) if pairs not in plan.blocks]:
            logger = BlocksLogger()
            for pairs in more:
                unit = plan.store.load(plan.block_task(condition, pairs).key)
                logger.add(unit.content(Compared), unit.array(IMPOSTOR).size)
            yield from _block_calls(plan, condition, logger.log(), more)


def _trial_calls(plan: Plan) -> Iterator[Calls]:
    """Only those that made the campaign give up."""
    for name, given_up in plan.given_up.items():
        abilities, images = plan.inputs.sdks[name].abilities, plan.trials[name].images
        variants = {each: Variant(name, kind) for kind, each in abilities.records.items()}
        for operation in abilities.operations:
            if faults := given_up.get(operation.name):
                failures = [
                    FailedCall([images[at].index for at in places], Failure(*failure))
                    for places, *failure in faults
                ]
                breaches = plan.store.read(plan.trials[name].key, Trial).breaches.get(
                    operation.name, ()
                )
                variant = variants.get(operation, RAW)
                yield Calls(name, operation, variant, len(faults), failures, breaches=breaches)


def _image_calls(plan: Plan, variant: Variant, chunk: Chunk) -> Iterator[Calls]:
    def failed(failures: Iterable[ImageFailure]) -> list[FailedCall]:
        return [FailedCall([chunk.images[f.place].index], Failure(*f[1:])) for f in failures]

    read, size = plan.store.read, len(chunk.images)
    if coding := plan.coding(variant, chunk):
        coded = read(coding.fidelity_key, Fidelity)
        failures = failed(ImageFailure(at, "unreachable", "") for at in coded.unreachable)
        count = len(failures) + sum(map(bool, coded.images))
        yield Calls(DRIVER, COMPRESSION, variant, count, failures)
    elif recut := plan.recut(variant, chunk):
        yield Calls(DRIVER, RECUT, variant, size, failed(read(recut.key, Made).failures))
    elif production := plan.production(variant, chunk):
        log = read(production.log_key, Produced)
        yield Calls(
            variant.producer,
            production.sdk.abilities.records[variant.kind],
            variant,
            size,
            failed(log.failures),
            log.timing,
            log.all_breaches,
            [Breach(each.clause, each.seen) for each in log.deviations],
        )
    for extraction in plan.extractions(variant, chunk):
        unit = plan.store.load(extraction.key)
        made, sizes = unit.content(Made), [len(part) for part in unit.parts if part is not None]
        yield Calls(
            extraction.sdk.name,
            extraction.operation,
            variant,
            len(sizes) + len(made.failures),
            failed(made.failures),
            made.timing,
            made.all_breaches,
            sizes=sizes,
        )


def _block_calls(
    plan: Plan, condition: Condition, log: BlocksLog, blocks: Sequence[Pairs]
) -> Iterator[Calls]:
    abilities, total = plan.inputs.sdks[condition.matcher].abilities, log.total
    single, whole = abilities.comparison, abilities.block
    assert single

    def calls(operation: Operation, count: int, **more: object) -> Calls:
        place = condition.matcher, operation, condition.enrollment
        return Calls(*place, count, condition=condition, **more)  # type: ignore[arg-type]

    timed, made = calls_made(total.timing), log.cells - total.skipped
    differing, repeated = total.repeated
    what = (
        f"{differing} of {repeated} comparisons gave another score among other images, so its "
        "scores depend on the block, and its figures on how the corpus is cut into blocks"
    )
    breaches = [*total.breaches, *[("7.4.6", what, "")] * bool(differing)]
    if whole:
        within = max(made - calls_made(total.single_timing), 0)
        yield calls(whole, timed, timing=total.timing, breaches=breaches, comparisons=within)
        yield calls(single, made, timing=total.single_timing)
    else:
        yield calls(single, timed, timing=total.timing, breaches=breaches)
    for pairs in (blocks[number] for number in log.failed_in):
        cells, runs = [], []
        key = plan.block_task(condition, pairs).key
        for row, column, *failure in plan.store.read(key, Compared).failures:
            if row == WHOLE_CALL:
                runs.append(FailedCall([], Failure(*failure)))
            else:
                images = [pairs.enrollment.images[column], pairs.verification.images[row]]
                cells.append(FailedCall(images, Failure(*failure)))
        yield calls(single, 0 if whole else calls_made({}, cells), failures=cells)
        if whole:
            yield calls(whole, len(runs), failures=runs)


def calls_made(timings: Timings, failures: Iterable[FailedCall] = ()) -> int:
    """A call that never returned has no time."""
    timed = sum(each.calls for each in summed_timings([timings]).values())
    return timed + sum(each.failure.outcome in FAULTS for each in failures)


def repeated_calls(plan: Plan, tasks: Mapping[str, RepeatsTask]) -> Iterator[Calls]:
    """They are in no count and no time, but may show a breach."""
    for name, task in tasks.items():
        operations = {each.name: each for each in task.sdk.abilities.operations}
        for operation, (differing, repeated) in plan.store.read(
            task.key, Repeats
        ).differing.items():
            what = (
                f"{differing} of {repeated} repeated calls gave another result, "
                "so the SDK keeps state and its figures may not be repeatable"
            )
            deviations = [Breach("7.4.6", what)] * differing
            yield Calls(name, operations[operation], RAW, deviations=deviations)
