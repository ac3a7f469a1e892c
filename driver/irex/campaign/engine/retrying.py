"""Which stored units hold a failed call, for a run that is to try those again."""

from collections.abc import Iterator

from irex.campaign.engine.plan import Plan
from irex.results.units import Compared, Made


def failed_units(plan: Plan) -> Iterator[str]:
    store = plan.store

    def has_failures(key: str, kind: type[Made] | type[Compared]) -> bool:
        return store.has(key) and bool(store.read(key, kind).failures)

    yield from (task.key for name, task in plan.trials.items() if plan.given_up[name])
    for variant in plan.variants:
        for chunk in plan.chunks_of(variant):
            if (made := plan.production(variant, chunk)) and has_failures(made.log_key, Made):
                yield from (made.records_key, made.log_key)
            extractions = plan.extractions(variant, chunk)
            yield from (each.key for each in extractions if has_failures(each.key, Made))
    yield from (task.key for task in plan.block_tasks() if has_failures(task.key, Compared))
