"""A user's methods: their settings, files, labels, tuning and output."""

import linecache
import re
import shutil
import subprocess
import sys
from dataclasses import replace

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
from helpers import ROOT
from PIL import Image

import drbf
from drbf._released.candidates import candidates
from drbf.experiments import journal, own_methods, pitfalls, protocol
from drbf.methods import BEAMFORMERS, resolve
from drbf.notebook import own_files, plots, runner, settings

NOTEBOOK = ROOT / "notebooks/35_your_method.ipynb"
SCENE = drbf.Scene(model="per-trial", jitter=0.5)
LABELS = ["_a$b$ 5% & c", "=1+1", "[δ₁]~^\\{#<名"]


def loaded(x, manifold, rho=0.1):
    return np.linalg.solve(x @ x.conj().T / x.shape[1] + rho * np.eye(10), manifold.look_vector)


@pytest.fixture
def mine(tmp_path, monkeypatch):
    """A user's file, in the folder from which the command is called."""
    monkeypatch.chdir(tmp_path)
    (path := tmp_path / "mine.py").write_text("def f(x, manifold, rho=1): return 1", "utf-8")
    return path


def test_every_keyword_of_a_scenario_is_a_setting():
    settings = runner.declared(NOTEBOOK).keys()
    assert vars(SCENE).keys() - settings == {"array", "vectors", "normalized"}


@pytest.mark.parametrize(
    "text, value",
    [
        ("own_methods=mine.py:f", ["mine.py:f"]),
        ("own_methods=[mine.py:f]", ["mine.py:f"]),
        ("inr_db=30", 30),
        ("snapshots=4", 4),
        ("coupling=0.3", [0.3]),
        ("baselines=auto", ["auto"]),
    ],
)
def test_a_setting_is_taken(mine, text, value):
    assert runner.changed_settings(NOTEBOOK, {}, [text]) == {text.partition("=")[0]: value}


def test_a_setting_can_return_to_none_or_empty():
    values = {"inr_db": None, "coupling": [], "own_methods": [], "own_options": {}}
    known = {"inr_db": 30, "coupling": [0.3], "own_methods": ["a.py:f"], "own_options": {"f": {}}}
    assert settings.validate(values, known) == values


@pytest.mark.parametrize(
    "texts, message",
    [
        ("own_methods=lost.py:f", "lost.py, which does not exist"),
        ("own_methods=mine.py", "file.py:function"),
        ("own_methods=[3]", "file.py:function"),
        ("own_options={f: {rho: [1]}}", "f, which is not in own_methods"),
        ("own_options=[1]", "own_options must be like"),
    ],
)
def test_an_impossible_setting_is_refused_by_name(mine, texts, message):
    with pytest.raises(ValueError, match=message):
        runner.changed_settings(NOTEBOOK, {}, texts.split(";"))


FILES = {
    "old/utils.py": "FIRST = 1",
    "old/beam.py": "import utils\ndef f(x, manifold): return [utils.FIRST] * len(x)",
    "new/__init__.py": "",
    "new/utils.py": "FIRST = 2",
    "new/beam.py": """
import os, sys
import matplotlib
import numpy as np
import utils
from .utils import FIRST
matplotlib.rcParams["font.size"] = 30
SCALE, calls = np.loadtxt("scale.txt"), []
def f(x, manifold):
    return [FIRST * utils.FIRST * SCALE] * len(x)
def wanders(x, manifold):
    calls.append(np.random.rand())
    return np.random.default_rng().random(len(x)) + sum(calls)
def fails(x, manifold, how):
    if how == "exit":
        sys.exit()
    if how == "crash":
        os._exit(1)
    return {"pair": (x[:, 0], 1), "nothing": None}[how]
sys.exit()
""",
    "scale.txt": "10",
}


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("files")
    for name, text in FILES.items():
        (folder / name).parent.mkdir(exist_ok=True)
        (folder / name).write_text(text, "utf-8")
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("DRBF_CWD", str(folder))
        entries = ["old/beam.py:f", *(f"new/beam.py:{name}" for name in ("f", "wanders", "fails"))]
        found = own_methods.load(entries, {}, processes=1)
    return folder, {label: function for label, (function, _) in found.items()}


def test_each_file_has_its_own_imports_and_style(folder):
    manifold = SCENE.draw([0], [1], [0]).manifold.select((1, 1), (0, 0))
    firsts = [folder[1][f"{name}/beam.py:f"](np.eye(10), manifold)[0] for name in ("old", "new")]
    assert firsts == [1, 40] and plt.rcParams["font.size"] != 30 and "utils" not in sys.modules


def test_a_random_method_with_state_is_repeatable(folder, monkeypatch):
    monkeypatch.chdir(folder[0])
    again = own_methods.load([f"{folder[0]}/new/beam.py:wanders"], {}, processes=1)["wanders"][0]
    first, second = (
        drbf.trial_sinr(SCENE, 0, 30, 4, methods=f) for f in (folder[1]["wanders"], again)
    )
    assert first.wanders.nunique() == 4
    np.testing.assert_allclose(first, second)


@pytest.mark.parametrize(
    "how, message",
    [
        ("exit", r"raised SystemExit \(line 16 of beam.py: sys.exit\(\)\)"),
        ("crash", "ended its process"),
        ("pair", "returned a tuple"),
        ("nothing", "returned None"),
        ("typo", "KeyError: 'typo' .line 19 of beam.py: return"),
    ],
)
def test_a_failure_in_a_file_is_named(folder, how, message):
    with pytest.raises(ValueError, match=f"fails, in trial 0 .* {message}"):
        drbf.trial_sinr(SCENE, 0, 30, 1, methods=(folder[1]["fails"], {"how": how}))


def test_a_change_of_the_manifold_does_not_reach_the_next_call():
    def careless(x, manifold):
        w = manifold.look_vector + manifold.steering(manifold.look + manifold.sector)
        manifold.look_vector[0], manifold.look, manifold.sector = 5, 0, 1
        manifold.array.coordinates *= 2
        return w

    together = drbf.trial_sinr(SCENE, [0, 10], 30, 2, methods=careless)
    np.testing.assert_allclose(
        together.loc[10], drbf.trial_sinr(SCENE, 10, 30, 2, methods=careless)
    )


def test_an_error_in_a_cell_shows_its_line(monkeypatch):
    lines = ["def f(x, manifold):\n", "    return x.slove()\n"]
    monkeypatch.setitem(linecache.cache, "123.py", (0, None, lines, "123.py"))  # as IPython does
    exec(compile("".join(lines), "123.py", "exec"), cell := {"__name__": "__main__"})
    own = own_methods.from_cells({"Mine": cell["f"]}, processes=1)
    with pytest.raises(ValueError, match="line 2 of its cell: return x.slove"):
        own_methods.try_out(own_methods.own_candidates(own), SCENE, 0, 30)


def test_a_cells_function_is_the_latest_and_may_not_read_the_scenario():
    cell = {"__name__": "__main__", "sensors": 12}
    exec("def f(x, manifold): return x[:, 0]", cell)
    entries = {"Mine": cell["f"]}
    exec("def size(): return sensors\ndef f(x, manifold): return [1] * size()", cell)
    with pytest.raises(ValueError, match="Mine uses the setting sensors.* from x"):
        own_methods.from_cells(entries, ["sensors"])


@pytest.mark.skipif(sys.platform == "win32", reason="symbolic links need a privilege")
def test_dvc_sees_an_edit_of_a_file_outside_the_project(mine):
    from dvc.repo import Repo

    assert own_files.FOLDER in settings.stage(NOTEBOOK)["deps"]
    (root := mine.parent / "project").joinpath("notebooks").mkdir(parents=True)
    own_files.link([f"{mine}:f"], [own_files.FOLDER], root)
    stage = f"stages: {{s: {{cmd: echo, deps: [{own_files.FOLDER}]}}}}"
    (root / "dvc.yaml").write_text(stage, "utf-8")
    with Repo.init(str(root), no_scm=True) as repo:
        repo.commit(force=True)
        assert not repo.status()
        mine.write_text("def f(x, manifold): return 2", "utf-8")
        assert "changed deps" in str(repo.status())


def test_no_two_methods_share_a_label():
    files = {
        "mine.py:f": (loaded, {"rho": ["1e0", "10 x noise"]}),
        "other.py:f": (loaded, {"rho": 3}),
    }
    own = own_methods.own_candidates({"ipn": loaded, "Capon": loaded, "mine.py:f": loaded}, files)
    assert [*own] == [
        "ipn (yours)",
        "Capon (yours)",
        "mine.py:f",
        "mine.py:f (yours)",
        "other.py:f",
    ]
    assert [o["rho"] for _, o in own["mine.py:f (yours)"]] == [1, drbf.TimesNoise(10)]
    assert [o["rho"] for _, o in own["other.py:f"]] == [3]


def test_only_a_method_that_runs_nowhere_stops_the_notebook():
    def few(x, manifold):
        return manifold.look_vector if x.shape[1] > 5 else 1 / 0

    own_methods.try_out({"few": [(few, {})]}, SCENE, 0, [5, 30])
    with pytest.raises(ValueError, match="few, in trial 0 .* ZeroDivisionError"):
        own_methods.try_out({"few": [(few, {})]}, SCENE, 0, [4, 5])


@pytest.mark.parametrize("name", [name for name in BEAMFORMERS if name != "auto"])
def test_every_method_with_parameters_has_the_same_number_of_candidates(name):
    tried = [options for _, options in candidates(name, SCENE, 8, 0.02)]
    has_parameters = resolve(BEAMFORMERS, name, {}).keywords.keys() - {"step"}
    assert len({repr(options) for options in tried}) == (8 if has_parameters else 1)
    assert {options.get("step", 0.02) for options in tried} == {0.02}
    drbf.trial_sinr(SCENE, 10, trials=1, methods=(name, tried[-1]))


def test_tuning_takes_the_best_candidate_that_runs_everywhere():
    def picky(x, manifold, rho):
        if rho == 5 and np.mean(abs(x) ** 2) > 60:  # at the low SNR, whose SINR lowers a mean
            raise ArithmeticError
        return loaded(x, manifold, rho)

    tried = {"m": [(picky, {"rho": rho}) for rho in (0, 5, 3, 1e6)], "ipn": [("ipn", {})]}
    methods, choices = protocol.tune(tried, SCENE, [-20, 20], 30, 5, 1)
    assert methods["m"][1] == {"rho": 3}
    assert choices.to_numpy().tolist() == [["m", 4, "rho = 3"], ["ipn", 1, ""]]


@pytest.fixture(scope="module")
def table():
    methods = {"optimal": "optimal", "capon": "capon", "capon-dl": "capon-dl"}
    methods |= {label: (loaded, {"rho": 0.1 * 10**n}) for n, label in enumerate(LABELS)}
    sinr = drbf.trial_sinr(SCENE, 10, [5, 30], 4, methods=methods, errors="omit")
    return protocol.against_best(sinr, LABELS)


def test_a_difference_is_paired_and_from_the_best_baseline(table):
    copy = table[table.method == LABELS[0]]
    assert copy.best_baseline.tolist() == ["capon-dl"] * 2 and (copy.stderr_db > 0.1).all()
    np.testing.assert_allclose(copy[["gain_db", "gain_stderr_db"]], 0, atol=1e-8)


def test_an_omission_is_printed_and_has_no_row(table, capsys):
    journal.print_omissions(table, "snapshots")
    assert "Left out at snapshots = 5: Capon." in capsys.readouterr().out
    saved = journal.for_csv(table)
    assert len(saved) == 11 and saved.notna().all(axis=None)
    assert saved.method.tolist()[-3:] == [LABELS[0], "'=1+1", LABELS[2]]


def test_a_label_stays_text_in_a_journals_figure(table):
    with plt.rc_context():
        plots.use_style(journal=True)
        figure, ax = plt.subplots()
        plots.curves(ax, table[table.method.isin(["capon", LABELS[0]])], "snapshots", own=LABELS)
        plots.legend(figure)
        plt.close(figure)
    texts = figure.legends[0].get_texts()
    assert [text.get_text().strip() for text in texts] == ["Capon", r"_a\$b\$ 5% & c"]
    assert figure.get_figwidth() == 3.5 and texts[0].get_fontsize() == 8
    assert ax.lines[1].get_linewidth() > 1.5 * ax.lines[0].get_linewidth()


def test_the_default_curves_differ_without_their_colours():
    looks = [plots.style(name) for name in runner.declared(NOTEBOOK)["baselines"]]
    assert len({look["marker"] for look in looks}) == len(looks) <= 8


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs LaTeX")
def test_the_table_fits_the_page_with_any_labels(table, tmp_path):
    table = table.assign(scenario=table.snapshots.map({5: "distorted signal wavefront", 30: "x"}))
    more = [table[table.method == LABELS[0]].assign(method=f"{'W' * 3 * n}_{n}") for n in range(12)]
    table = pd.concat([table, *more]).assign(gain_db=-28.88, gain_stderr_db=8.88)
    source = journal.latex(table, table.method.unique()[3:], "95% of $ at −5°")
    assert r"\_a\$b\$\\ 5\% \& c" in source and " & -- & " in source and "$-$5" in source
    start = r"\documentclass{article}\textwidth516pt\renewcommand{\rmdefault}{ptm}\begin{document}"
    (tmp_path / "t.tex").write_text(start + source + r"\end{document}", "utf-8")
    command = ["pdflatex", "-halt-on-error", "-draftmode", "t.tex"]
    log = subprocess.run(command, cwd=tmp_path, check=True, capture_output=True, text=True).stdout
    assert "Overfull" not in log and source.count("Difference") == 15


@pytest.mark.parametrize(
    "changes, words",
    [
        ({}, None),
        ({"angles": (0, 5.2, 30)}, "inside the sector"),
        ({"angles": (0, 30, -8), "drift": 0.2}, "inside the sector"),
        ({"angles": (-30, 0, 30), "array": drbf.ula(10, 1)}, "alias"),
        ({"look": -36}, "outside the sector"),
        ({"model": "text"}, "computes its own"),
        ({"jitter": 0}, "lucky"),
    ],
)
def test_an_unfair_scenario_gets_a_warning(changes, words):
    said = [*pitfalls.of_scenario(replace(SCENE, **{"model": "none"} | changes), 30)]
    assert [words in text for text in said] == ([True] if words else [])


@pytest.mark.parametrize("best, count", [(0, 0), (1, 0), (10, 1), (drbf.TimesNoise(3), 1)])
def test_a_value_at_the_end_of_its_list_gets_a_warning(best, count):
    lists = {"rho": [10, 0, 1, drbf.TimesNoise(3), "auto"]}
    assert len([*pitfalls.of_choice("f", {"rho": best}, lists)]) == count


def test_a_footer_states_all_that_is_changed_and_not_what_varies():
    scene = replace(SCENE, array=drbf.ula(8, 0.4), look=-28, paths=2, inr_db=30)
    assert plots.scenario(scene, "separation", "snr_db", snr_db=10) == (
        "N = 8, 0.4 wavelengths apart; signal at −30°; look direction −28°; interferers at the "
        "varied separation and at 30°, INR 30 dB; fixed 1% mismatch; interferers' DoAs vary by "
        "±0.5°; 2 more coherent signal paths within 3°."
    )
    plain = plots.scenario(drbf.Scene())
    for name in vars(SCENE).keys() - {"array", "angles", "powers", "model", "vectors"}:
        value = {"coupling": [0.3], "paths": 1, "fading_paths": 1}.get(name, 0.25)
        is_stated = plots.scenario(drbf.Scene(**{name: value})) != plain
        assert is_stated or name in ("spread", "fading_std", "normalized")


def test_the_manuals_method_runs_and_its_figure_is_drawn_again(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    code = re.findall(
        r"```python\n(.*?)```", (ROOT / "docs/your_method.md").read_text("utf-8"), re.S
    )
    source = code[0].replace("    r = ", "    assert rho != 7, 'diverged'\n    r = ")
    (tmp_path / "mine.py").write_text(source.replace("look_vector", "look_vector.conj()"), "utf-8")
    changes = ["own_methods=mine.py:my_method", "own_options={my_method: {rho: [1, 7, 1e1]}}"]
    changes += ["labels={my_method: Proposed}", "baselines=capon-dl", "trials=4", "processes=1"]
    changes += ["scenario=pointing", "positions=[0, 0.5, 1, 1.5, 2.5, 3, 4, 4.5]", "look=6"]
    changes += [f"{name}=[]" for name in ("swept_snapshots", "look_errors", "separations", "inrs")]
    changes += ["mismatches=[]", "baseline_options={capon-dl: {epsilon: 1e-6}}"]
    out = tmp_path / "runs/35_your_method-1"
    result = "\n".join(runner.run(NOTEBOOK, changes, out).result)
    assert re.search("Proposed, over snr_db: .*fully tuned.*Warning: ", result, re.S)
    assert all(words in result for words in ("diverged", "end of your list", "conjugated"))
    assert not [*out.glob("*_inr*")] and len(pd.read_csv(out / "your_method_times.csv")) == 2
    assert Image.open(out / "your_method_patterns_journal.png").width == 3.5 * 300
    assert b"STIX" in (out / "your_method_deviation_journal.pdf").read_bytes()
    exec(code[1].replace("redraw(", "figure = redraw("), space := {})
    [ax], [legend] = space["figure"].axes, space["figure"].legends
    assert [text.get_text() for text in legend.get_texts()] == ["LSMI", "Proposed"]
    assert ax.get_ylim() == (0, 30) and not ax.collections and (tmp_path / "snr.pdf").exists()
    for name in "deviation", "patterns", "sensitivity":
        assert journal.redraw(out / f"your_method_{name}.csv", "again.pdf").axes[0].lines
    with pytest.raises(ValueError, match="belongs to no figure"):
        journal.redraw(out / "your_method_differences.csv", "again.pdf")
    optimal = pd.read_csv(out / "your_method_patterns.csv").query("method == 'optimal'")
    assert (optimal[optimal.source == "unwanted"].response_db < -60).all()  # at the true DoAs
