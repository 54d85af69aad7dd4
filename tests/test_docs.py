"""Every measured number in the README and the report matches its table, and the examples run."""

import json
import re
from functools import partial
from textwrap import dedent

import nbformat
import pandas as pd
import pytest
from helpers import REFERENCE, ROOT

import drbf
from drbf.experiments.protocol import against_best
from drbf.methods import BEAMFORMERS, SPECTRA, resolve
from drbf.notebook import plots, runner
from drbf.simulation.statistics import agreement

FIG4 = "model == 'authors' & snr_db == 25"
LOADINGS = FIG4 + " & delta1 == {} & delta2 == {} & epsilon == {}"
MOVED = "varied == 'separation' & snr_db == 25 & model == '{}' & value == {}"
TUNED = "method == 'balanced, tuned' & model == '{}' & snr_db == {}"
EFFECT = "comparison == '{}' & model == '{}' & settings == '{}'"
COVERED = "signal_in_data == {} & snr_db == 25 & snapshots == 30 & loading == '{}'"
ERRORS = {"sinr_db": "stderr_db", "gain_db": "gain_stderr_db", "effect": "stderr"}
ERRORS["paper_gain_db"] = "paper_gain_stderr_db"


def text(name):
    return " ".join((ROOT / name).read_text("utf-8").split())


def table(name):
    return pd.read_csv(ROOT / "figures" / f"{name}.csv")


def value(name, query, column="sinr_db"):
    return table(name).query(query)[column].item()


def metrics(name):
    return json.loads((ROOT / f"figures/{name}.json").read_text("utf-8"))


def agreeing():
    ours = pd.concat(table(f"fig{n}").assign(figure=n) for n in (1, 2, 4, 5, 6))
    theirs = pd.concat(pd.read_csv(REFERENCE / f"{n}_sinr.csv") for n in ["authors", "independent"])
    return f"{agreement(ours, theirs).agrees.sum():,} reference points"


def exact(method, step):
    return f"method == '{method}' & snr_db == 25 & step == '{step}'"


def readme_phrases():
    unseen, fair = metrics("unseen"), metrics("fair_comparison")
    leads = [value("where_udl_wins", MOVED.format(m, 8), "gain_db") for m in ("authors", "text")]
    on_grid, integral = (
        value("fig4_exact", exact("ipn-udl", step)) - value("fig4_exact", exact("ipn", step))
        for step in ("0.01", "exact")
    )
    return [
        agreeing(),
        f"IPN-UDL is {leads[0]:.1f} dB ahead]",
        f"IPN-UDL is {on_grid:.1f} dB ahead of plain IPN on that grid, but [{-integral:.1f} dB",
        f"each of {fair['points']:.0f} points",
        f"at {fair['points_ahead_of_papers']:.0f} points, by up to "
        f"{fair['largest_lead_over_papers_db']:.1f} dB, and trails at "
        f"{fair['points_behind_papers']:.0f}, by up to {fair['largest_deficit_db']:.1f} dB;",
        f"without that freedom, it leads at {fair['points_ahead_in_range']:.0f} and trails at "
        f"{fair['points_behind_in_range']:.0f}.",
        f"leads at {fair['points_ahead']:.0f} and trails at {fair['points_behind']:.0f},",
        f"deficit of {-fair['median_difference_db']:.1f} dB",
        f"IPN-UDL is {-leads[1]:.1f} dB behind the paper's best baseline at",
        "without its final loading it is 0.2 dB ahead",  # notebook 25 checks it, in no table
        f"it is {unseen['mean_gap_db']:.1f} dB below the optimum",
        f"which is not tuned, is {unseen['next_method_gap_db']:.1f} dB",
        f"trails the baseline that is best in that case by {-unseen['worst_gain_db']:.1f} dB",
    ]


def cited(name, query, column="sinr_db", sign=1, share=1, *, notebook):
    """The end of a row of the report: the value, its standard error, trials, seed and table.

    The table has that ``share`` of its notebook's trials.
    """
    row = table(name).query(query)
    row = row.loc[(sign * row[column]).idxmax()]
    declared = runner.declared(ROOT / "notebooks" / f"{notebook}.ipynb")
    mean = f"{sign * row[column]:z.2f}".replace("-", "−")
    trials = round(share * (declared.get("draws") or declared["trials"]))
    cells = [mean, f"{row[ERRORS[column]]:.2f}", f"{trials:,}", declared["seed"]]
    return "| " + " | ".join(map(str, cells)) + f" | [`{name}.csv`](../figures/{name}.csv) |"


def report_rows():
    """Each row of the report's tables, by the words with which it begins."""
    of = {path.name[:2]: partial(cited, notebook=path.stem) for path in runner.notebooks(ROOT)}
    at_30, rows = "snr_db == 30 & method.str.startswith('β')", {}
    for model, name in ("authors", "authors' mismatch"), ("text", "10% mismatch"):
        rows[f"Lead at an input SNR of 25 dB, {name}"] = of["25"](
            "where_udl_wins", MOVED.format(model, 8), "gain_db"
        )
        for kind, tuning in ("paper", "before"), ("retuned", "after"):
            words = f"Mean lead at high SNR {tuning} tuning, {name}"
            rows[words] = of["26"]("evidence", EFFECT.format("lead, high", model, kind), "effect")
    for words, loadings in {
        "IPN-UDL with the paper's parameters": (10, 0.01, 0.01),
        "The same with δ₁ = 0": (0, 0.01, 0.01),
        "The same with δ₂ = 0": (10, 0, 0.01),
        "The same with ε = 0": (10, 0.01, 0),
    }.items():
        rows[words] = of["22"]("ablation_loadings", LOADINGS.format(*loadings))
    for method, name in ("ipn", "IPN"), ("ipn-udl", "IPN-UDL"):
        for step, words in ("0.01", "on the authors' grid"), ("exact", "with the exact integral"):
            rows[f"{name} {words}"] = of["24"]("fig4_exact", exact(method, step), share=0.4)
    for model, name in ("authors", "authors' mismatch"), ("text", "10% mismatch"):
        for snr in -5, 0, 10, 25:
            words = f"Lead over tuned balanced loading at an input SNR of {snr} dB, {name}"
            rows[words.replace("-5", "−5")] = of["28"](
                "ablation_separation_tuned", TUNED.format(model, snr), "gain_db", -1
            )
    for words, column, sign in (
        ("Largest lead over the best of the paper's baselines", "paper_gain_db", 1),
        ("Largest lead over the best of all baselines", "gain_db", 1),
        ("Largest deficit against the best of all baselines", "gain_db", -1),
    ):
        rows[words] = of["20"]("fair_comparison", "method == 'ipn-udl'", column, sign)
    for n, baseline in (1, "capon"), (2, "capon-regularized"):
        for method, name in {baseline: plots.name(baseline), "": "Capon-Bayesian, best β"}.items():
            query = f"snr_db == 30 & method == '{method or 'capon-bayesian'}'"
            rows[f"Fig. {n}, {name}, 1% mismatch"] = of[f"1{n}"](f"fig{n}", query)
            rows[f"Fig. {n}, {name}, 10% mismatch"] = of[f"1{n}"](
                f"fig{n}_text_mismatch", query if method else at_30
            )
    for words, case in {
        "Usual diagonal loading, with the signal": (True, "small"),
        "Diagonal loading that is large enough, with the signal": (True, "covering"),
        "Usual diagonal loading, without the signal": (False, "small"),
        "Diagonal loading that is large enough, without the signal": (False, "covering"),
        "Unbalanced loading that is large enough, without the signal": (False, "unbalanced"),
    }.items():
        shares = (
            100 * value("guarantee", COVERED.format(*case), c) for c in ("coverage", "bound_holds")
        )
        words += " | {:.0f}% | {:.0f}%".format(*shares)
        rows[words] = of["08"]("guarantee", COVERED.format(*case))
    return [f"| {words} {rest}" for words, rest in rows.items()]


def leads_on_more_trials():
    """The report's leads at 5,000 trials, which no table holds."""
    integrals = {name: (name, {"step": "exact"}) for name in ("ipn", "ipn-udl")}
    leads = []
    for model, options in ("authors", {}), ("text", {}), ("per-trial", {"methods": integrals}):
        sinr = drbf.trial_sinr(drbf.Scene(model=model), 25, trials=5000, **options)
        leads.append(against_best(sinr, ["ipn-udl"]).set_index("method").loc["ipn-udl"])
    return [
        f"its lead is {leads[0].gain_db:.2f} dB under the authors' mismatch and "
        f"−{-leads[1].gain_db:.2f} dB under",
        f"it is then {-leads[2].gain_db:.2f} dB behind IPN",
        f"are at most {max(lead.gain_stderr_db for lead in leads):.2f} dB",
    ]


def report_phrases():
    status, fair = table("theory").status.value_counts(), metrics("fair_comparison")
    return [
        agreeing(),
        *report_rows(),
        *leads_on_more_trials(),
        "if it exceeds 0.1 dB",
        f"leads at {fair['points_ahead_of_papers']:.0f} points and trails at "
        f"{fair['points_behind_papers']:.0f}.",
        f"leads at {fair['points_ahead']:.0f} points and trails at {fair['points_behind']:.0f},",
        f"median deficit of {-fair['median_difference_db']:.1f} dB",
        f"improves on the IPN method by {fair['mean_over_ipn_db']:.1f} dB",
        f"it is {-fair['untuned_over_ipn_db']:.1f} dB behind IPN",
        f"Of {status.sum()} checked statements, {status['holds']} hold",
        f"{status['conditional']} are conditional, and {status['fails']} fails",
        f"{len(table('variations'))} points at other parameters",
        f"within {table('variations').gap_db.abs().max():.2f} dB",
    ]


@pytest.mark.parametrize(
    "page, phrases", [("README.md", readme_phrases), ("docs/replication.md", report_phrases)]
)
def test_the_numbers_match_their_tables(page, phrases):
    rest = text(page)
    for phrase in phrases():
        assert phrase in text(page)
        rest = rest.replace(phrase, "")
    assert re.findall(r"\d\.\d+ dB|\.csv\) \|", rest) == []  # a result that no phrase checks


@pytest.mark.parametrize("page", ["README.md", "docs/reference.md"])
def test_the_examples_run(page):
    blocks = re.findall(r"```python\n(.*?)```", (ROOT / page).read_text("utf-8"), re.DOTALL)
    assert blocks
    exec("\n".join(blocks), {})


@pytest.mark.parametrize("column, model", [(1, "authors"), (2, "text")])
def test_the_verdicts_first_table_is_that_of_its_effects(column, model):
    """The notebook checks the computed verdicts; this reads the words that a reader sees."""
    page = nbformat.read(ROOT / "notebooks/27_verdict.ipynb", 4).cells[0].source
    stated = re.findall(r"^\| (\d+) \|[^|]*\| (\w+) \| (\w+) \|", page, re.MULTILINE)
    stated = {int(row[0]): row[column] for row in stated}
    rows = table("claims").query("model == @model and reading != 'ours'")
    rows = rows.sort_values("settings").drop_duplicates("claim")
    holding = (rows.verdict == "holds").groupby(rows.number).mean()
    found = holding.map(lambda share: {0: "fails", 1: "holds"}.get(share, "partly"))
    assert {number: stated[number] for number in found.index} == found.to_dict()


def test_the_example_of_a_new_beamformer_runs(monkeypatch):
    code = re.search(
        r"```python\n(.*?)```", (ROOT / "docs/architecture.md").read_text("utf-8"), re.S
    )
    exec(dedent(code[1]), space := {})
    monkeypatch.setitem(BEAMFORMERS, "trace-loaded", space["trace_loaded"])
    sinr = drbf.trial_sinr(drbf.Scene(), 20, trials=5, methods=["capon", "trace-loaded"]).mean()
    assert sinr["trace-loaded"] > sinr["capon"] + 3


def test_the_reference_covers_the_public_interface():
    page = text("docs/reference.md")
    assert [name for name in drbf.__all__ if not re.search(rf"`{name}\b", page)] == []
    for methods in BEAMFORMERS, SPECTRA:
        for name in methods:
            options = resolve(methods, name, {}).keywords.items()
            listed = ", ".join(f"{k}={v!r}".replace("'", '"') for k, v in options)
            assert f"| `{name}` | {f'`{listed}` ' * bool(listed)}|" in page


if __name__ == "__main__":  # prints what the pages should say
    print(*readme_phrases(), *report_phrases(), sep="\n")
