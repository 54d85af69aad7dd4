"""``drbf figures``: what ``dvc repro --force`` does, with the stages side by side."""

import argparse
import multiprocessing
import os
import time
import warnings
from collections.abc import Collection, Mapping, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, ProcessPoolExecutor, wait
from graphlib import TopologicalSorter
from pathlib import Path
from typing import Any

from drbf import checks
from drbf.notebook import runner, settings
from drbf.simulation.parallel import default_threads


def arguments(parser: argparse.ArgumentParser) -> None:
    """Declare the command's flags."""
    parser.add_argument("stages", nargs="*", default=[], help="such as fig4; all by default")
    parser.add_argument("--jobs", type=int, default=default_threads(), help="stages at a time")


def graph(stages: Mapping[str, Any], wanted: Sequence[str]) -> dict[str, set[str]]:
    """The ``wanted`` stages and those that they read from, each with its direct sources."""
    writers = {path: name for name, stage in stages.items() for path in settings.outputs(stage)}
    needs: dict[str, set[str]] = {}
    todo = [checks.choice("stage", name, stages) for name in wanted or stages]
    while todo:
        name = todo.pop()
        needs[name] = {writers[dep] for dep in stages[name].get("deps", []) if dep in writers}
        todo += needs[name] - needs.keys()
    return needs


def _run(root: Path, stage: Mapping[str, Any]) -> tuple[float, list[str]]:
    """Run a stage, and give its seconds and warnings. A notebook needs no Python of its own."""
    os.chdir(root)
    start, words = time.perf_counter(), str(stage["cmd"]).split()
    if words[:4] + words[5:] != ["python", "-m", "drbf", "run", "--in-place"]:
        raise ValueError(f"{stage['cmd']!r} is not a notebook's stage; use dvc repro")
    with warnings.catch_warnings(record=True) as caught:
        runner.run(runner.find(words[4]), [], None)
    return time.perf_counter() - start, [
        str(w.message) for w in caught if w.category is UserWarning
    ]


def record(root: Path, names: Collection[str]) -> None:
    """``dvc commit --force`` in one pass; the command rewrites ``dvc.lock`` for each name."""
    from dvc.exceptions import DvcException
    from dvc.repo import Repo, lock_repo

    try:
        with Repo(str(root)) as repo, lock_repo(repo):
            stages = repo.stage.collect(str(root / "dvc.yaml"))
            stages = [stage for stage in stages if stage.name in names]
            for stage in stages:
                stage.save()
                stage.commit()
            stages[0].dvcfile.dump_stages(stages, update_pipeline=False)
    except DvcException as error:
        raise ValueError(f"the stages ran, but DVC could not record them: {error}") from error


def command(args: argparse.Namespace) -> None:
    """Start each stage once its sources are done, in the order of ``dvc.yaml``."""
    root, jobs = runner.project_root(), checks.integer("--jobs", args.jobs, 1)
    stages = settings.stages(root)
    needs = graph(stages, args.stages)
    order = TopologicalSorter(needs)
    order.prepare()
    ready: list[str] = []
    running: dict[Future, str] = {}
    with ProcessPoolExecutor(jobs, multiprocessing.get_context("spawn")) as pool:
        while order.is_active():
            ready = sorted([*ready, *order.get_ready()], key=list(stages).index)
            while ready and len(running) < jobs:
                name = ready.pop(0)
                running[pool.submit(_run, root, stages[name])] = name
            for future in wait(running, return_when=FIRST_COMPLETED).done:
                name, (seconds, notes) = running.pop(future), future.result()
                print(f"{name}: {seconds:.0f} s", flush=True)
                for note in notes:
                    warnings.warn(note, stacklevel=1)
                order.done(name)
    record(root, needs)
