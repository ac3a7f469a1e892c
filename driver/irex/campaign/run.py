"""Run a campaign, stage by stage, doing only the work that is not stored."""

import contextlib
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Protocol

from irex.campaign.analysis.verification import Analysis
from irex.campaign.design.inputs import Inputs, Progress, open_inputs
from irex.campaign.engine import executors
from irex.campaign.engine.assessment import analysis_tasks, repeats_tasks
from irex.campaign.engine.cluster import on_cluster
from irex.campaign.engine.indexing import index_of
from irex.campaign.engine.plan import Plan, trial_tasks
from irex.campaign.engine.retrying import failed_units
from irex.campaign.engine.search_plan import SearchPlan
from irex.campaign.experiment.reading import Experiment, read_experiment
from irex.campaign.stages.inspection import Inspection, InspectionTask, check_images, images_key
from irex.campaign.stages.worker import Task
from irex.campaign.studies.quality_sources import QualitySource
from irex.campaign.studies.writing import outside_quality, write_studies
from irex.campaign.tables.identification import write_identification
from irex.campaign.tables.provenance import provenance, warn_of_replacing
from irex.campaign.tables.writing import write_calls, write_rates
from irex.errors import InputError, Notice, Private, noting_warnings, warn
from irex.results.folder import check_folder, finish, locked, write_summary
from irex.results.index import stored_campaign, write_index
from irex.results.keys import Keys
from irex.results.store import SHARED_PATIENCE_SECONDS, DamagedUnit, Store

_MOST_ATTEMPTS = 3


@dataclass(frozen=True, slots=True)
class Outcome:
    """What `run_campaign` did, and the folder that holds its results.

    `given_up` says which functions of which SDKs were given up on. Their conditions are absent.

    `work` is what this run had to do in each stage; a stage that was wholly stored is absent.
    """

    folder: Path
    given_up: tuple[str, ...]
    work: Mapping[str, int]


def run_campaign(
    experiment: Experiment | Path | str | Mapping[str, Any],
    folder: Path | str,
    *,
    jobs: int | None = None,
    scheduler: str | None = None,
    progress: Progress | None = None,
    retry_failures: bool = False,
) -> Outcome:
    """Run or resume a campaign and write its tables. `irex.report.write_report` draws them.

    `jobs` is the number of worker processes, by default one for each core. With the address of a
    Dask `scheduler`, its workers do the work instead. `progress` is called with the name
    of a stage, the work done in it, and all its work. `retry_failures` makes again each stored
    unit that holds a failed call, and all that follows from it.

    Examples:
        >>> from pathlib import Path
        >>> from irex.campaign import load_table
        >>> from irex.corpus.synthetic import write_corpus
        >>> manifest = write_corpus(Path("eyes"), subjects=3, captures=2, difficulty=0)
        >>> sdks = {"gabor": "stub:gabor"}
        >>> study = {"corpus": manifest, "sdks": sdks, "kinds": ["raw"], "fmr": 0.1}
        >>> outcome = run_campaign(study, "results", jobs=1)
        >>> accuracy = load_table(outcome.folder, "accuracy")
        >>> accuracy[["matcher", "false_non_matches", "genuine_comparisons"]]
          matcher  false_non_matches  genuine_comparisons
        0   gabor                  0                    6
    """
    if not isinstance(experiment, Experiment):
        experiment = read_experiment(experiment)
    jobs = executors.usable_cores() if jobs is None else jobs
    if jobs < 1:
        raise InputError(f"jobs is {jobs}; expected 1 or more")
    folder, progress = Path(folder), progress or (lambda *_: None)
    store = Store(folder.absolute() / "store", SHARED_PATIENCE_SECONDS if scheduler else 0)
    check_folder(folder)
    with contextlib.ExitStack() as stack:
        if in_place := folder.exists():  # Refuse at once, but make no folder for bad inputs.
            stack.enter_context(locked(folder))
        with noting_warnings() as opening:
            inputs = open_inputs(experiment, folder, progress)
            reports = outside_quality(inputs)
        if not in_place:
            stack.enter_context(locked(folder))
        if earlier := check_folder(folder):
            warn_of_replacing(folder, earlier, inputs)
        else:
            write_summary(folder, "running")
        store.discard_partial_files()
        _discard_damage(store)
        if retry_failures:
            keys = Keys.of(store.folder)
            keys.retry(store.folder, failed_units(Plan(inputs, store, keys)))
        run = _Run(inputs, folder, store, progress, Counter())

        def attempt() -> Outcome:
            executor = on_cluster(store, scheduler) if scheduler else executors.local(store, jobs)
            with executor as execute, noting_warnings(opening) as notices:
                return run.all_stages(execute, reports, notices)

        for _ in range(_MOST_ATTEMPTS - 1):
            try:
                return attempt()
            except DamagedUnit:
                _discard_damage(store, known=True)
        return attempt()


def _discard_damage(store: Store, known: bool = False) -> None:
    if store.discard_damaged_units() or known:
        warn("the store held damaged units, which are made again")


class _Keyed(Task, Protocol):
    @property
    def key(self) -> str: ...


@dataclass(frozen=True)
class _Run:
    inputs: Inputs
    folder: Path
    store: Store
    progress: Progress
    work: Counter[str]

    def all_stages(
        self, execute: executors.Executor, reports: list[QualitySource], notices: list[Notice]
    ) -> Outcome:
        inputs, store, folder, missing = self.inputs, self.store, self.folder, self._missing

        def stage(name: str, tasks: Callable[[], Iterable[Task]]) -> None:
            """`tasks` is gone through twice, as a list of them all could be very large."""
            done, total = 0, sum(task.weight for task in tasks())
            if total:
                self.progress(name, 0, total)
                for task in execute(tasks()):
                    done += task.weight
                    self.progress(name, done, total)
                self.progress(name, total, total)
                self.work[name] += done

        stage("Checking images", missing(map(InspectionTask, inputs.chunks)))
        pixel_counts = check_images(inputs, lambda chunk: store.read(images_key(chunk), Inspection))
        keys = Keys.of(store.folder)
        trials = trial_tasks(inputs, keys).values()
        stage("Trying SDKs", missing(trials))
        for trial in trials:  # The plan passes an SDK whose trial it cannot see.
            store.load(trial.key)
        plan = Plan(inputs, store, keys)
        verdicts = list(_announce_given_up(plan))

        stage("Finding irises", missing(plan.region_tasks()))
        templates = plan.missing_templates()
        stage("Records and templates", lambda: templates)
        stage("Comparisons", plan.missing_matches)
        tasks, repeats = analysis_tasks(plan), repeats_tasks(plan)
        stage("Repeating calls", missing(repeats.values()))
        stage("Baselines", missing(task for task in tasks.values() if not task.baseline))
        stage("Error rates", missing(tasks.values()))
        searches = SearchPlan(plan)
        stage("Templates for searches", missing(searches.sample_tasks()))
        stage("Galleries", missing(searches.gallery_tasks()))
        stage("Searches", missing(searches.list_tasks()))
        stage("Identification rates", missing(study.analysis for study in searches.studies))

        analyses = {condition: store.read(task.key, Analysis) for condition, task in tasks.items()}
        write_summary(folder, "writing tables")  # Until the last is written, they may disagree.
        rates = write_rates(folder, plan, analyses, pixel_counts)
        write_identification(folder, plan, searches, analyses)
        write_calls(folder, plan, searches, repeats, analyses)
        write_index(store, index := index_of(plan, searches))
        write_studies(folder, stored_campaign(store, index), inputs, rates, reports)
        finish(folder, provenance(plan, notices))
        return Outcome(folder, tuple(verdicts), dict(self.work))

    def _missing(self, tasks: Iterable[_Keyed]) -> Callable[[], Iterator[Task]]:
        distinct = {task.key: task for task in tasks}
        return lambda: (task for key, task in distinct.items() if not self.store.has(key))


def _announce_given_up(plan: Plan) -> Iterator[str]:
    for name, operations in plan.given_up.items():
        for operation, faults in operations.items():
            verdict = (
                f"{name}: gave up on {operation}, which failed nearly every call of its trial "
                f"({len(faults)} calls; {faults[0].outcome}",
                Private(f": {faults[0].detail}", ""),
                f"). The results that need it are left out; "
                f"{plan.inputs.sdks[name].description.diagnosis} shows what is wrong, and "
                "--retry-failures tries it again",
            )
            warn(*verdict)
            yield "".join(map(str, verdict))
