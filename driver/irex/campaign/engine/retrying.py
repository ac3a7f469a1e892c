"""Which stored units hold a failed call, for a run that is to try those again."""

from collections.abc import Iterator
from itertools import chain

from irex.campaign.engine.plan import Plan
from irex.campaign.engine.search_plan import SearchPlan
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
    searches = SearchPlan(plan)
    own = chain(searches.sample_tasks(), searches.gallery_tasks(), searches.list_tasks())
    yield from (task.key for task in own if has_failures(task.key, Made))
    yield from (task.key for task in plan.block_tasks() if has_failures(task.key, Compared))
