"""Start and end the kernels in which papermill runs the notebooks."""

import logging
import os
import re
from collections.abc import Callable, Iterator, Mapping
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import closing, contextmanager, suppress
from pathlib import Path
from tempfile import TemporaryDirectory
from threading import Thread
from typing import Any

import nbformat
import psutil

from drbf.notebook import style

#: Garbage is collected rarely, and not at the kernel's end, which saves time in every stage.
_START = "import atexit, gc; gc.set_threshold(50_000); atexit.register(gc.freeze)"
_FLAGS = ["--log-level=CRITICAL", "--HistoryManager.enabled=False"]
_FLAGS += [f"--IPKernelApp.exec_lines={_START}"]
_RUNNING: set[psutil.Process] = set()


def kill(process: psutil.Process) -> None:
    """End a process and all that it started."""
    with suppress(psutil.Error):
        for each in [process, *process.children(recursive=True)]:
            with suppress(psutil.Error):
                each.kill()


@contextmanager
def threads(count: int) -> Iterator[ThreadPoolExecutor]:
    """Threads in which to ``execute``. Leaving the block ends the kernels that are still at work.

    Ctrl-C then reaches the waiting main thread, and never papermill's event loop.
    """
    pool = ThreadPoolExecutor(count)
    try:
        yield pool
    finally:
        shutdown = Thread(target=pool.shutdown, kwargs={"cancel_futures": True})
        shutdown.start()
        while shutdown.is_alive():  # a thread may be about to start its kernel
            for process in _RUNNING.copy():
                kill(process)
            shutdown.join(0.1)


def wait_for(function: Callable[..., Any], *arguments: Any) -> Any:
    """Call a function in one of the ``threads``, and return its result."""
    with threads(1) as pool:
        future = pool.submit(function, *arguments)
        while not wait([future], 0.5).done:  # Windows hears Ctrl-C only between two waits
            pass
        return future.result()


def _environment(root: Path, home: str) -> dict[str, str]:
    """The user's variables, with the project's package first, and with no personal settings."""
    theirs = os.environ.get("PYTHONPATH", "").split(os.pathsep)
    paths = [str(root), *(os.path.abspath(path) for path in theirs if path)]
    return os.environ | {
        "DRBF_PROJECT": str(root),
        "IPYTHONDIR": home,
        "MATPLOTLIBRC": os.devnull,
        "MPLBACKEND": style.INLINE,
        "OPENBLAS_NUM_THREADS": "1",  # the matrices are small, and stages run side by side
        "PYTHONPATH": os.pathsep.join(paths),
        "TQDM_DISABLE": "1",
    }


def execute(source: Any, notebook: Path, values: Mapping[str, Any], env: Mapping[str, str]) -> Any:
    """Run the cells of ``source`` in the folder of ``notebook``, on a kernel of this very Python.

    Papermill injects the ``values``, and the kernel gets the variables ``env`` besides the user's.
    Call it in one of the ``threads``.
    """
    import papermill
    from jupyter_client.kernelspec import KernelSpecManager
    from jupyter_client.manager import AsyncKernelManager
    from jupyter_core.utils import ensure_event_loop

    class Manager(AsyncKernelManager):
        async def start_kernel(self, **_: Any) -> None:
            self.kernel_spec_manager = KernelSpecManager(kernel_dirs=[])  # none of the user's
            await super().start_kernel(
                extra_arguments=_FLAGS,
                env={**_environment(notebook.parents[1], home), **env},
                cwd=str(notebook.parent),
            )
            _RUNNING.add(psutil.Process(self.provisioner.pid))

    os.environ.setdefault("PYDEVD_DISABLE_FILE_VALIDATION", "1")  # or ipykernel 6 prints advice
    logging.getLogger("papermill").setLevel(logging.CRITICAL)
    options = {"kernel_name": "python3", "kernel_manager_class": Manager, "progress_bar": False}
    # Papermill would leave this thread's event loop open. On Windows, pyzmq needs a selector loop.
    loop = ensure_event_loop(prefer_selector_loop=True)
    with closing(loop), TemporaryDirectory(ignore_cleanup_errors=True) as home:
        nbformat.write(source, copy := Path(home, "notebook.ipynb"))
        try:
            return papermill.execute_notebook(copy, None, values, **options)
        except papermill.PapermillExecutionError as error:
            trace = re.sub(r"\x1b\[[\d;]*m", "", "\n".join(error.traceback))
            failed = error.evalue or "".join(re.findall(r"-+> *\d+ (.*)", trace)[:1])
            flaw = f"stopped in cell [{error.exec_count}]: {error.ename}: {failed}"
        except RuntimeError as error:
            flaw = f"lost its kernel ({error}); if memory ran out, use fewer trials"
    raise ValueError(f"{notebook.name} {flaw}")
