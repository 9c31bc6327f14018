"""A run on a terminal: whole if it is short, and otherwise its headlines and a list of tables."""

from wltlang.engine.results import Results
from wltlang.model.graph import Block
from wltlang.report import sandbox
from wltlang.report.rendering import context_of, filled
from wltlang.report.tables.contents import contents_of, settings_of

SHORT = 60  # lines, which are printed even on a lower terminal
_WHOLE_TABLES = "This is what the `report` block chooses. --all shows every table whole.\n"


def for_terminal(results: Results, report: Block | None, width: int, height: int) -> str:
    contents, most_lines = contents_of(results, report), max(SHORT, height)
    counts = [len(shown.cells) * len(shown.styles) for shown in contents]
    if sum(counts) <= most_lines * width:  # or there is no need to lay them out to know
        context = context_of(results, report, contents, in_full=False)
        text = filled("text", report, context | {"tables_only": False, "width": width})
        if text.count("\n") <= most_lines:
            return text + (_WHOLE_TABLES if _narrows(report) else "")

    from wltlang.report.tables.headlines import headlines_of

    context = context_of(results, report, [], in_full=False) | {
        "width": width,
        "headlines": headlines_of(results, settings_of(report), contents),
        "tables": [
            {"name": shown.table.name, "size": f"{count:,}", "about": shown.kind}
            | ({"about": shown.title} if shown.title != shown.table.name else {})
            for shown, count in zip(contents, counts, strict=True)
        ],
    }
    return sandbox.render("overview.txt.j2", "text", context)


def _narrows(report: Block | None) -> bool:
    settings = settings_of(report)
    return bool(settings.tables or settings.select or settings.measures)
