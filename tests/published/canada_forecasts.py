"""Our figures beside those of Denton, Feaver and Spencer, SEDAP paper 45.

`python -m tests.published.canada_forecasts` prints the tables of docs/agreement/forecasts.md.
"""

from pathlib import Path

import pandas as pd

from wltlang import pipeline

SPEC = Path(__file__).with_suffix(".wlt")
DATA = Path(__file__).parent / "data"
TAPERS = {"none": 100, "half": 50, "zero": 0}
INDEXES = {
    "fwaP31": ("fixed_weight", "1931"),
    "fwaP66": ("fixed_weight", "1966"),
    "fwaP91": ("fixed_weight", "1991"),
    "div": ("divisia", "1991"),
}


def ours(table, *changes):
    results = pipeline.evaluate(pipeline.compile_file(SPEC, changes), tables=[table])
    return pd.DataFrame(results.tables[table].columns()).infer_objects()


def printed(name):
    return pd.read_csv(DATA / f"forecast_{name}.csv")


def index_models():
    paper = printed("index_models").rename(columns={"index": "name", "standard_error": "sigma"})
    paper[["index", "base_year"]] = [INDEXES[name] for name in paper.name]
    found = ours("index_models").astype({"order": int})
    return paper.merge(found, on=["index", "base_year", "order"], suffixes=("_printed", ""))


def trends():
    paper = printed("trends").rename(columns={"mean_log_change": "change", "age": "group"})
    paper["age"] = paper.group.str.extract(r"(\d+)")[0].astype(int)
    return paper.merge(ours("steady_states"), on=["sex", "age"], suffixes=("_printed", ""))


def by_measure(table):
    both = table.query("sex == 'total'").rename(columns={"e": "mean"})
    keys = both.columns.difference(["mean", "median"])
    return both.melt(keys, ["mean", "median"], "measure", "ours")


def nonstochastic(oldest_ages=(106, 110, 120, 130, 140)):
    parts = []
    for taper, share in TAPERS.items():
        for oldest in oldest_ages:
            changes = [
                f"{block}.{line}"
                for block in ("steady", "as_printed")
                for line in (f"taper_to = {share}%", f"oldest_age = {oldest}")
            ]
            found = ours("tapers", *changes)
            parts.append(by_measure(found).assign(taper=taper, oldest_age_2100=oldest))
    return printed("nonstochastic").merge(pd.concat(parts))


def stochastic(*changes):
    found = by_measure(ours("outlook", *changes))
    return printed("stochastic").merge(found.assign(method=found.scenario.replace("base", "a")))


def show(title, rows):
    rows = pd.DataFrame(rows)
    print(f"\n{title}\n")
    for line in (rows.columns, ["---"] * rows.shape[1], *rows.to_numpy()):
        print("|", " | ".join(map(str, line)), "|")


def beside(found, paper, decimals):
    def text(x):
        return "…" if pd.isna(x) else f"{x:.{decimals}f}"

    return [
        "" if pd.isna(a) else f"{text(a)} ({text(b)})" for a, b in zip(found, paper, strict=True)
    ]


def main():
    t = index_models()
    names = ("constant", "lag1", "lag2", "sigma")
    columns = {name: beside(t[name], t[f"{name}_printed"], 4) for name in names}
    show("Table 1", {"index": t.name, "order": t.order, **columns})
    sexes = dict(list(trends().groupby("sex")))
    columns = {
        f"{sex}, `{name}`": beside(sexes[sex][name], sexes[sex][f"{name}_printed"], 4)
        for sex in ("male", "female")
        for name in ("steady_state", "change")
    }
    show("Table 4", {"ages": sexes["male"].group.tolist(), **columns})
    t = nonstochastic()
    print("\n", (t.ours - t.expectancy).abs().groupby([t.scenario, t.year]).max().round(2))
    t = t.query("measure == 'mean' and age == 0 and year > 2000 and oldest_age_2100 in (106, 140)")
    t = t.pivot(
        index=["taper", "oldest_age_2100", "expectancy", "year"], columns="scenario", values="ours"
    )
    show("Table 5", t.round(2).reset_index().sort_values(["year", "expectancy"]))
    t = stochastic()
    print("\n", (t.ours - t.expectancy).abs().groupby([t.method, t.year]).max().unstack().round(2))
    t["text"] = beside(t.ours, t.expectancy, 2)
    for measure, title in (("mean", "Table 7"), ("median", "Table 8")):
        part = t[t.measure == measure].query("age == 0 and year in (2050, 2100)")
        part = part.pivot(index=["year", "method"], columns="percentile", values="text")
        show(title, part.reset_index())


if __name__ == "__main__":
    main()
