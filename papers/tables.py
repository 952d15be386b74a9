"""Tables as Markdown."""

from collections.abc import Iterable, Sequence

from trigen.postprocess import Result
from trigen.postprocess.report.method_words import rule_rows, rule_sentences
from trigen.workflows.compare.rules import compare_rules


def table(title: str, headers: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    print(f"\n{title}\n\n| {' | '.join(headers)} |\n|{'---|' * len(headers)}")
    for row in rows:
        print(f"| {' | '.join(map(str, row))} |")


def rules_table(title: str, result: Result) -> None:
    record = compare_rules(result).record()
    headers, *rows = rule_rows(record, result.case)
    table(title, headers, rows)
    print("", *rule_sentences(record, result.case), sep="\n")


def beside(ours: float | None, printed: float | None, form: str = ",.0f") -> str:
    """Our figure, with the paper's in brackets if it has one."""
    own = "never" if ours is None else format(ours, form)
    return own if printed is None else f"{own} ({printed:,})"
