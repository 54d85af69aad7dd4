"""Every measured number in the README and the report matches its table, and the examples run."""

import json
import re
from textwrap import dedent

import nbformat
import pandas as pd
import pytest
from helpers import REFERENCE, ROOT

import drbf
from drbf.methods import BEAMFORMERS, SPECTRA, resolve
from drbf.simulation.statistics import agreement

NO_DELTA2 = "model == 'authors' and snr_db == 25 and delta1 == 10 and delta2 == 0"


def text(name):
    return " ".join((ROOT / name).read_text("utf-8").split())


def table(name):
    return pd.read_csv(ROOT / "figures" / f"{name}.csv")


def value(name, query, column="sinr_db"):
    return table(name).query(query)[column].item()


def close_gain(name, delta1=1000):
    return table(name).query(f"model == 'authors' & separation == 6 & delta1 == {delta1}").gain_db


def headlines():
    """Phrases that both pages hold."""
    ours = pd.concat(table(f"fig{n}").assign(figure=n) for n in (1, 2, 4, 5, 6))
    theirs = pd.concat(pd.read_csv(REFERENCE / f"{n}_sinr.csv") for n in ["authors", "independent"])
    lead = "varied == 'separation' and snr_db == 25 and model == '{}' and value == {}"
    loads = "model == 'authors' and snr_db == 25 and delta1 == {} and delta2 == {}"
    udl = [value("ablation_delta1", loads.format(*d)) for d in [(10, 0.01), (0, 0.01)]]
    leads = [("authors", 8), ("authors", 8.2), ("text", 8)]
    leads = [value("where_udl_wins", lead.format(*case), "gain_db") for case in leads]
    close = close_gain("ablation_separation")
    return [
        f"δ₁ = 1000 gains {close.min():.1f} to {close.max():.1f} dB over balanced loading",
        f"All {agreement(ours, theirs).agrees.sum():,} reference points agree",
        f"{leads[0]:.1f} dB ahead",
        f"scores {udl[0]:.1f} dB",
        f"with δ₁ = 0 it scores {udl[1]:.1f} dB",
        f"a loss of {-leads[1]:.1f} dB",
        f"trails by {-leads[2]:.1f} dB",
    ]


def readme_phrases():
    unseen = json.loads((ROOT / "figures/unseen.json").read_text("utf-8"))
    return [
        *headlines(),
        f"it is {unseen['mean_gap_db']:.1f} dB under the optimum",
        f"the paper's method {unseen['ipn_udl_gap_db']:.1f} dB",
        f"trails the best rival by {-unseen['worst_gain_db']:.1f} dB",
    ]


def sector_phrases():
    """The report's table of sectors, and the price of a narrow one."""
    keys = ["separation", "sector", "snr_db"]
    sinr = table("ablation_sector").pivot(index=keys, columns="method", values="sinr_db")
    gain = sinr.rsub(sinr.unbalanced, axis=0)[["balanced", "ipn", "ipn-maxent"]]
    rows = []
    for separation, sector in (4, 4), (6, 10), (6, 6), (8, 14), (8, 10):
        at_0, at_10 = (gain.loc[separation, sector, snr] for snr in (0, 10))
        pairs = " | ".join(f"{a:z.1f}, {b:z.1f}" for a, b in zip(at_0, at_10, strict=True))
        rows.append(f"| {separation}° | {sector}° | {pairs} |".replace("-", "−"))
    pointed = "pointing_error == 3 and sector == {} and method == '{}'"
    wide = value("ablation_sector_pointing", pointed.format(10, "unbalanced"))
    narrow = value("ablation_sector_pointing", pointed.format(6, "balanced"))
    return [*rows, f"is {wide - narrow:.1f} dB behind"]


def k_prime_phrases():
    close = table("ablation_k_prime_delta1").query("separation == 6")
    sinr = close.pivot(index="delta1", columns="k_prime", values="sinr_db")
    loss = sinr.rsub(sinr[3], axis=0)
    return [
        f"K′ = 1 loses {loss[1][10]:.1f} dB with δ₁ = 10 and {loss[1][1000]:.1f} dB with δ₁ = 1000",
        f"K′ = 9 loses {loss[9][10]:.1f} dB and {loss[9][1000]:.1f} dB",
    ]


def report_phrases():
    status = table("theory").status.value_counts()
    resolved = "model == 'per-trial' and separation == 2 and method == '{}'"
    resolved = [
        value("ablation_resolution", resolved.format(m), "resolved")
        for m in ["capon", "UDL, δ₁ = 6"]
    ]
    grid = table("ablation_grid").query("model == 'authors'")
    anywhere, gains = close_gain("ablation_separation_offsets"), table("rule").groupby("method")
    rule, fixed = (gains.get_group(name).gain_db for name in ("The rule", "The paper's numbers"))
    retuned = table("ablation_grid_retuned").set_index("method").sinr_db
    printed = retuned["The paper's settings"]
    fine = grid.query("step == 0.002").set_index("method").sinr_db
    plain = value("fig4", "panel == 'a' and snr_db == 25 and method == 'ipn'")
    no_epsilon = "model == 'authors' & snr_db == 25 & delta1 == 10 & delta2 == 0.01 & epsilon == 0"
    return [
        *headlines(),
        *sector_phrases(),
        *k_prime_phrases(),
        f"Plain IPN scores {plain:.1f} dB",
        f"Γ without ε only {value('ablation_loadings', no_epsilon):.1f} dB",
        f"with δ₂ = 0 it scores {value('ablation_delta1', NO_DELTA2):.1f} dB",
        f"it gains {anywhere.min():.1f} to {anywhere.max():.1f} dB",
        f"δ₁ = 10 gains at most {close_gain('ablation_separation', 10).max():.1f} dB",
        f"keep a gain of {retuned['Retuned'] - retuned['ipn']:.1f} dB",
        f"On {table('rule').scene.nunique()} scenes that did not choose it",
        f"gains {rule.mean():.1f} dB on plain IPN, and loses {-rule.min():.1f} dB at the worst",
        f"numbers lose {-fixed.mean():.1f} dB, and {-fixed.min():.1f} dB at the worst",
        f"Of {status.sum()} checked statements, {status['holds']} hold",
        f"{status['conditional']} are conditional, and {status['fails']} fails",
        f"in {resolved[1]:.0%} of trials against Capon's {resolved[0]:.0%}",
        f"IPN scores {retuned['ipn']:.1f} dB and IPN-UDL {printed:.1f} dB",
        f"they score {fine['ipn']:.1f} dB and {fine['ipn-udl']:.1f} dB",
        f"{len(table('variations'))} points at other settings",
        f"within {table('variations').gap_db.abs().max():.2f} dB",
    ]


@pytest.mark.parametrize(
    "page, phrases", [("README.md", readme_phrases), ("docs/replication.md", report_phrases)]
)
def test_the_numbers_match_their_tables(page, phrases):
    rest = text(page)
    for phrase in (" ".join(phrase.split()) for phrase in phrases()):
        assert phrase in text(page)
        rest = rest.replace(phrase.strip("| "), "")
    assert re.findall(r"\d\.\d+ dB", rest) == []  # a result that no phrase above checks


@pytest.mark.parametrize("page", ["README.md", "docs/reference.md"])
def test_the_examples_run(page):
    blocks = re.findall(r"```python\n(.*?)```", (ROOT / page).read_text("utf-8"), re.DOTALL)
    assert blocks
    exec("\n".join(blocks), {})


def test_the_verdicts_first_table_is_that_of_its_effects():
    """The notebook checks the computed verdicts; this reads the words that a reader sees."""
    page = nbformat.read(ROOT / "notebooks/27_verdict.ipynb", 4).cells[0].source
    stated = dict(re.findall(r"^\| (\d+) \|[^|]*\| (\w+) \|", page, re.MULTILINE))
    rows = table("claims").query("model == 'authors' and reading != 'ours'")
    found = rows.sort_values("settings").drop_duplicates("claim").groupby("number").verdict.agg(set)
    words = {"holds": {"holds"}, "nearly": {"holds", "undecided"}, "partly": {"holds", "fails"}}
    words["fails"] = {"fails"}
    found = found.map(lambda kinds: kinds - {"undecided"} if "fails" in kinds else kinds)
    assert {number: words[stated[str(number)]] for number in found.index} == found.to_dict()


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
