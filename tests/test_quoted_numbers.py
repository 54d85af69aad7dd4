"""A number that the README or the verdict's first table quotes is found where its link leads."""

import re

import pytest
from helpers import ROOT, markdown

VERDICT = ROOT / "notebooks/27_verdict.ipynb"
LINK = r"\]\(([\w./]+\.(?:ipynb|md))(?:#([^)]+))?\)"
NUMBER = r"(?<![\w.,])\d+(?:[.,]\d+)*"
FACTOR = r"\b(?:ten|hundred|thousand)(?:fold| times)"
#: Numbers that name something, and quote no result.
NAMES = r"\d+% (?:steering )?(?:mismatch|confidence)|Python [\d.]+(?: to [\d.]+)?|\]\([^)]*\)"


def quoted(text):
    """The numbers in dB or per cent, those with a point or a comma, and factors in words."""
    text = re.sub(NAMES, "", text)
    with_unit = rf"{NUMBER}(?=(?:(?:,| to| and) −?{NUMBER})*(?: dB|%))"
    numbers = re.findall(with_unit, text) + re.findall(r"(?<![\w.,])\d+(?:[.,]\d+)+", text)
    return {*numbers, *(factor.replace("fold", " times") for factor in re.findall(FACTOR, text))}


def section(path, anchor):
    """The text that a link leads to, with its subsections. Without an anchor, a page's opening."""
    text = markdown(path).split("## Solutions")[0]
    for heading in re.finditer(r"(?m)^(#+) (.*)", text):
        if heading[2].replace(" ", "-").replace("`", "") == anchor or not anchor:
            depth = max(len(heading[1]), 2)
            return re.split(rf"(?m)^#{{1,{depth}}} ", text[heading.end() :])[0]
    return ""


def not_found(finding, folder):
    """The numbers that are missing where their sentence's links lead, or else the nearest link."""
    sentences, missing = re.split(r"(?<!Fig\.)(?<!eq\.)(?<=[.|])[*]* (?=[A-Z\[*$])", finding), []
    links = re.findall(LINK, finding)[:1]
    for sentence in sentences:
        links = re.findall(LINK, sentence) or links
        there = " ".join(section(folder / name, anchor) for name, anchor in links)
        shown = {*re.findall(NUMBER, there), *quoted(there)}
        missing += [(number, links) for number in sorted(quoted(sentence) - shown)]
    return missing


def test_the_readmes_numbers_are_where_its_links_lead():
    findings = re.split(r"\n\n|\n(?=\d+\. |- |\|)", markdown(ROOT / "README.md"))
    findings = [" ".join(finding.split()) for finding in findings]
    assert sum(len(quoted(finding)) for finding in findings) > 5
    assert [miss for finding in findings for miss in not_found(finding, ROOT)] == []


def test_the_verdicts_numbers_are_where_its_links_lead():
    rows = re.findall(r"(?m)^\| \d+ \|.*\| (.*) \|$", markdown(VERDICT).split("\n## ")[0])
    assert len(rows) > 10 and [row for row in rows if not re.search(LINK, row)] == []
    assert [miss for row in rows for miss in not_found(row, VERDICT.parent)] == []


@pytest.mark.parametrize(
    "finding, missing",
    [
        ("[It gains](a.md#Gain) 1.5 to 3 dB. That is tenfold.", []),
        ("[It gains](a.md) 1.5 dB.", ["1.5"]),
        ("[It gains](a.md#Gain) 13 dB, or 1.50 dB.", ["1.50", "13"]),
        ("[It gains](a.md#Gain) 3 dB. [It loses](a.md#Loss) 3 dB at 4,000 points.", ["3"]),
        ("It gains 3 dB.", ["3"]),
    ],
)
def test_a_number_that_is_elsewhere_is_seen(tmp_path, finding, missing):
    text = "# A\n\n## Gain\n\n1.5 dB\n\n### More\n\n3 dB, ten times\n\n## Loss\n\n4,000 points"
    (tmp_path / "a.md").write_text(text, "utf-8")
    assert [number for number, _ in not_found(finding, tmp_path)] == missing
