"""Run a campaign, stage by stage, doing only the work that is not stored."""

import contextlib
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Protocol

from irex.campaign import executors
from irex.campaign.assessment import analysis_tasks, repeats_tasks
from irex.campaign.cluster import on_cluster
from irex.campaign.experiment import Experiment, read_experiment
from irex.campaign.folder import COMPLETE, SUMMARY, check_folder, locked, write_summary
from irex.campaign.inputs import Inputs, Progress, check_images, open_inputs
from irex.campaign.plan import Plan, trial_tasks
from irex.campaign.provenance import provenance
from irex.campaign.quality_sources import QualitySource
from irex.campaign.stages.ice import RUN
from irex.campaign.stages.inspection import InspectionTask, images_key
from irex.campaign.store import DamagedUnit, Store
from irex.campaign.stored import write_index
from irex.campaign.studies import outside_quality, write_studies
from irex.campaign.tables.writing import write_calls, write_rates
from irex.campaign.workshop import Task
from irex.errors import InputError, noting_warnings, warn


@dataclass(frozen=True, slots=True)
class Outcome:
    """`given_up` says which functions of which SDKs were given up on. Their conditions are absent.

    `work` is what this run had to do in each stage; a stage that was wholly stored is absent.
    """

    folder: Path
    given_up: tuple[str, ...]
    work: Mapping[str, int]


def run_campaign(
    experiment: Experiment | Path | str,
    folder: Path | str,
    *,
    jobs: int | None = None,
    scheduler: str | None = None,
    progress: Progress | None = None,
) -> Outcome:
    """Run or resume a campaign and write its tables. `irex.report.write_report` draws them.

    `jobs` is the number of worker processes, by default one for each core. With the address of a
    Dask `scheduler`, its workers do the work instead. `progress` is called with the name
    of a stage, the work done in it, and all its work.
    """
    if not isinstance(experiment, Experiment):
        experiment = read_experiment(experiment)
    jobs = executors.usable_cores() if jobs is None else jobs
    if jobs < 1:
        raise InputError(f"jobs is {jobs}; expected 1 or more")
    folder, progress = Path(folder), progress or (lambda *_: None)
    store = Store(folder.absolute() / "store")
    check_folder(folder)
    with contextlib.ExitStack() as stack:
        notices = stack.enter_context(noting_warnings())
        if in_place := folder.exists():  # Refuse at once, but make no folder for bad inputs.
            stack.enter_context(locked(folder))
        inputs = open_inputs(experiment, folder, progress)
        reports = outside_quality(inputs)
        if not in_place:
            stack.enter_context(locked(folder))
        if not (folder / SUMMARY).exists():
            write_summary(folder, "running")
        store.discard_partial_files()

        def attempt() -> Outcome:
            with (
                on_cluster(store, experiment.limits, scheduler)
                if scheduler
                else executors.local(store, experiment.limits, jobs)
            ) as execute:
                return _Run(inputs, folder, store, execute, progress).all_stages(reports, notices)

        try:
            return attempt()
        except DamagedUnit:
            store.discard_damaged_units()
            warn("the store held damaged units, which are made again")
            return attempt()


class _Keyed(Task, Protocol):
    @property
    def key(self) -> str: ...


class _Run:
    def __init__(
        self,
        inputs: Inputs,
        folder: Path,
        store: Store,
        execute: executors.Executor,
        progress: Progress,
    ) -> None:
        self.inputs, self.folder, self.store = inputs, folder, store
        self.execute, self.progress = execute, progress
        self.work: Counter[str] = Counter()

    def stage(self, name: str, tasks: Callable[[], Iterable[Task]]) -> None:
        """`tasks` is gone through twice, as a list of them all could be very large."""
        done, total = 0, sum(task.weight for task in tasks())
        if total:
            self.progress(name, 0, total)
            for task in self.execute(tasks()):
                done += task.weight
                self.progress(name, done, total)
            self.progress(name, total, total)
            self.work[name] += done

    def missing(self, tasks: Iterable[_Keyed]) -> Callable[[], Iterator[Task]]:
        distinct = {task.key: task for task in tasks}
        return lambda: (task for key, task in distinct.items() if not self.store.has(key))

    def all_stages(self, reports: list[QualitySource], notices: list[str]) -> Outcome:
        inputs, store, folder = self.inputs, self.store, self.folder
        self.stage("Checking images", self.missing(map(InspectionTask, inputs.chunks)))
        pixel_counts = check_images(inputs, lambda chunk: store.load(images_key(chunk)).facts)
        trials = trial_tasks(inputs)
        self.stage("Trying SDKs", self.missing(trials.values()))
        given_up = {name: store.load(task.key).facts["given_up"] for name, task in trials.items()}
        verdicts = _announce(given_up)

        plan = Plan(inputs, store, given_up)
        self.stage("Finding irises", self.missing(plan.region_tasks()))
        templates = plan.missing_templates()
        self.stage("Records and templates", lambda: templates)
        self.stage("Comparisons", plan.missing_matches)
        tasks, repeats = analysis_tasks(plan), repeats_tasks(plan)
        self.stage("Repeating calls", self.missing(repeats.values()))
        self.stage("Baselines", self.missing(t for t in tasks.values() if not t.baseline_key))
        self.stage("Error rates", self.missing(tasks.values()))

        analyses = {condition: store.load(task.key).facts for condition, task in tasks.items()}
        write_summary(folder, "writing tables")  # Until the last is written, they may disagree.
        rates = write_rates(folder, plan, analyses, pixel_counts)
        write_calls(folder, plan, trials, repeats, tasks, analyses)
        write_index(plan, tasks)
        write_studies(folder, inputs, rates, reports)
        write_summary(folder, COMPLETE, provenance(plan, notices))
        return Outcome(folder, tuple(verdicts), dict(self.work))


def _announce(given_up: Mapping[str, dict[str, Any]]) -> list[str]:
    verdicts = []
    for name, functions in given_up.items():
        for function, faults in functions.items():
            _, outcome, detail = faults[0]
            guide = "tables/failures.csv" if function == RUN else "`irex validate`"
            verdicts.append(
                f"{name}: gave up on {function}, which failed nearly every call of its trial "
                f"({len(faults)} calls; {outcome}: {detail}). The results that need it are left "
                f"out; {guide} shows what is wrong"
            )
            warn(verdicts[-1])
    return verdicts
