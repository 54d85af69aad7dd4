"""``drbf figures``: what ``dvc repro --force`` does, with the notebooks side by side."""

import argparse
import sys
import time
import warnings
from collections.abc import Mapping, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, wait
from graphlib import TopologicalSorter
from pathlib import Path
from typing import Any

from drbf import checks
from drbf.cli import dvc_commands
from drbf.notebook import kernel, runner, settings
from drbf.simulation.parallel import default_threads


def arguments(parser: argparse.ArgumentParser) -> None:
    """Declare the command's flags."""
    parser.add_argument("stages", nargs="*", default=[], help="such as fig4; all by default")
    parser.add_argument("--jobs", type=int, default=default_threads(), help="stages at a time")


def graph(stages: Mapping[str, Any], wanted: Sequence[str]) -> dict[str, set[str]]:
    """The ``wanted`` stages and those that they read from, each with its direct sources.

    A frozen stage is left out, and so is what it alone reads.
    """
    live = {name: stage for name, stage in stages.items() if not stage.get("frozen")}
    writers = {f"{out}/": name for name, stage in live.items() for out in settings.outputs(stage)}
    needs: dict[str, set[str]] = {}
    todo = {checks.choice("stage", name.partition("@")[0], stages) for name in wanted or stages}
    while todo := todo & live.keys() - needs.keys():
        name = todo.pop()
        deps = [f"{dep.rstrip('/')}/" for dep in live[name].get("deps", [])]
        read = [o for o in writers for dep in deps if dep.startswith(o) or o.startswith(dep)]
        needs[name] = {writers[out] for out in read}
        todo |= needs[name]
    return needs


def _notebooks(root: Path, needs: Mapping[str, set[str]]) -> dict[str, Path]:
    """The notebook of each stage that waits for no stage of the user's own, checked for a run."""
    stages, notebooks = settings.stages(root), dict[str, Path]()
    written = {out for name in needs for out in settings.outputs(stages[name])}
    for name in TopologicalSorter(needs).static_order():
        if (path := settings.notebook_of(stages[name])) and needs[name] <= notebooks.keys():
            for dep in stages[name]["deps"]:
                if dep not in written and not (root / dep).exists():
                    raise ValueError(f"{name} reads {dep}, which is missing; try dvc repro {name}")
            notebooks[name] = root / path
    runner.check_settings(notebooks)
    return notebooks


def _side_by_side(
    notebooks: Mapping[str, Path], needs: Mapping[str, set[str]], jobs: int, done: dict[str, Any]
) -> None:
    """Start each notebook once its sources are ``done``, and add its fingerprint when it ends.

    After a failure no more are started, and those at work may finish.
    """
    waiting, failures = list(notebooks), list[BaseException]()
    running: dict[Future, tuple[str, float]] = {}
    with kernel.threads(jobs) as pool:
        while running or (waiting and not failures):
            ready = [name for name in waiting if needs[name] <= done.keys() and not failures]
            for name in ready[: jobs - len(running)]:
                waiting.remove(name)
                future = pool.submit(runner.renew, notebooks[name], notebooks[name].parents[1])
                running[future] = (name, time.perf_counter())
            for future in wait(running, 0.5, FIRST_COMPLETED).done:
                name, start = running.pop(future)
                if failure := future.exception():
                    failures.append(failure)
                else:
                    tally, done[name] = future.result()
                    took = f"{name}: {time.perf_counter() - start:.0f} s"
                    print(took, *tally.terminal(), sep="\n  ", flush=True)
    if failures:
        raise failures[0]


def run(root: Path, wanted: Sequence[str], jobs: int) -> None:
    """Run and record the notebooks' stages, then let DVC run any stages of the user's own."""
    stages = settings.stages(root)
    needs = graph(stages, wanted)
    found = _notebooks(root, needs)
    notebooks = {name: found[name] for name in [*wanted, *stages] if name in found}
    dvc_commands.allow_no_git(root)
    if frozen := [name for name in stages if stages[name].get("frozen")]:
        print(f"frozen, and left alone: {', '.join(frozen)}")
    if lacking := [name for name in notebooks if settings.missing_sections(notebooks[name])]:
        advice = "run drbf upgrade if DVC is to record them"
        print(f"params.yaml lacks sections of {', '.join(lacking)}; {advice}", file=sys.stderr)
    done: dict[str, Any] = {}
    try:
        _side_by_side(notebooks, needs, jobs, done)
    finally:
        done = {name: done[name] for name in done if name not in lacking}
        recorded = dvc_commands.record(root, done)
    if stale := [name for name in done if name not in recorded]:
        warnings.warn(f"not recorded, as edited after the run: {', '.join(stale)}", stacklevel=1)
    if not all(settings.notebook_of(stage) for stage in stages.values()):
        dvc_commands.run(root, "repro", *wanted)


def command(args: argparse.Namespace) -> None:
    """Start the stages in the order in which they are named, or else in that of ``dvc.yaml``."""
    run(runner.project_root(), args.stages, checks.integer("--jobs", args.jobs, 1))
