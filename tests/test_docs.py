"""Every measured number in the README and the report matches its table, and the examples run."""

import re

import pandas as pd
import pytest
from helpers import REFERENCE, ROOT

import drbf
from drbf.methods import BEAMFORMERS, SPECTRA, resolve
from drbf.simulation.statistics import agreement


def text(name):
    return " ".join((ROOT / name).read_text("utf-8").split())


def table(name):
    return pd.read_csv(ROOT / "figures" / f"{name}.csv")


def value(name, query, column="sinr_db"):
    return table(name).query(query)[column].item()


def headlines():
    """Phrases that both pages hold."""
    ours = pd.concat(table(f"fig{n}").assign(figure=n) for n in (1, 2, 4, 5, 6))
    theirs = pd.concat(pd.read_csv(REFERENCE / f"{n}_sinr.csv") for n in ["authors", "independent"])
    lead = "varied == 'separation' and snr_db == 25 and model == '{}' and value == {}"
    loads = "model == 'authors' and snr_db == 25 and delta1 == {} and delta2 == {}"
    udl = [value("ablation_delta1", loads.format(*d)) for d in [(10, 0.01), (0, 0.01), (10, 0)]]
    leads = [("authors", 8), ("authors", 8.2), ("text", 8)]
    leads = [value("where_udl_wins", lead.format(*case), "gain_db") for case in leads]
    return [
        f"All {agreement(ours, theirs).agrees.sum():,} reference points agree",
        f"leads by {leads[0]:.1f} dB",
        f"scores {udl[0]:.1f} dB, with δ₁ = 0 it scores {udl[1]:.1f} dB",
        f"with δ₂ = 0 it scores {udl[2]:.1f} dB",
        f"a loss of {-leads[1]:.1f} dB",
        f"trails by {-leads[2]:.1f} dB",
    ]


def readme_phrases():
    ours = table("auto").query("method == 'auto'")
    udl = table("auto").query("method == 'ipn-udl'")
    more = pd.concat([table("auto_sweeps"), table("auto_arrays")]).query("method == 'auto'")
    measured = table("measured_array").query("method == 'auto'")
    rivals = table("auto").method.nunique() - 2
    return [
        *headlines(),
        f"best of {rivals} rivals, it is never more than {-ours.gain_db.min():.1f} dB behind",
        f"where IPN-UDL falls up to {-udl.gain_db.min():.1f} dB behind",
        f"by up to {-more.gain_db.min():.1f} dB in",
        f"by up to {-measured.gain_db.min():.1f} dB on",
    ]


def claim_rows():
    marks = {"holds": "✓", "undecided": "?", "fails": "✗"}
    for (claim, where), rows in table("claims").groupby(["claim", "where"], sort=False):
        cells = {
            (r.model, r.settings): f"{marks[r.verdict]} {r.effect:z.2f}".replace("-", "−")
            for r in rows.itertuples()
        }
        shown = [("authors", "paper"), ("text", "paper"), ("text", "retuned")]
        needs = f"{rows.needs.iloc[0]} {rows.unit.iloc[0]}".replace(" °", "°")
        needs = needs.replace("-1e-06 to 1e-06", "0").replace("-", "−").replace("at least", "≥")
        yield " | ".join(["", claim, where, needs, *(cells.get(k, "") for k in shown), ""]).strip()


def theory_rows():
    rows = table("theory").query("status == 'conditional'")
    return [f"| {row.statement} | {row.condition} |" for row in rows.itertuples()]


def report_phrases():
    status = table("theory").status.value_counts()
    resolved = "model == 'per-trial' and separation == 2 and method == '{}'"
    resolved = [
        value("ablation_resolution", resolved.format(m), "resolved")
        for m in ["capon", "UDL, δ₁ = 6"]
    ]
    grid = table("ablation_grid").query("model == 'authors'")
    offsets = grid.query("varied == 'offset'").groupby("method").sinr_db.mean()
    fine = grid.query("step == 0.002").set_index("method").sinr_db
    return [
        *headlines(),
        *claim_rows(),
        *theory_rows(),
        f"Of {status.sum()} checked statements, {status['holds']} hold as written",
        f"{status['conditional']} hold under a condition, and {status['fails']} fails",
        f"in {resolved[1]:.0%} of trials against Capon's {resolved[0]:.0%}",
        f"IPN scores {offsets['ipn']:.1f} dB and IPN-UDL {offsets['ipn-udl']:.1f} dB",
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
