"""The series that make a result random."""

from collections.abc import Iterator

from wltlang.diagnostics import error, warning
from wltlang.engine.evaluator import Engine
from wltlang.model.node import Node
from wltlang.model.series import Series


def paths_for(node: Node, engine: Engine) -> int:
    paths, *others = counts = sorted(engine.paths(node))
    if others:
        message = f"this rests on simulations of {' and '.join(f'{n:,}' for n in counts)} paths"
        fix = "paths are combined one by one, so give each projection the same `paths`"
        raise error("E620", message, node.where.span, fix)
    return paths


def random_series(node: Node, engine: Engine) -> list[Series]:
    """Those that draw random numbers themselves. One whose paths are only summarised does not."""
    found, seen = [node], {id(node)}
    for one in found:
        if not getattr(one, "summarises", False):
            within = {id(c): c for c in one.children if id(c) not in seen and engine.paths(c)}
            found += within.values()
            seen.update(within)
    return [series for series in found if isinstance(series, Series) and any(_streams(series))]


def _streams(series: Series) -> Iterator[tuple[str, int]]:
    """The method and seed of each random future that a series follows."""
    if series.future and series.future.simulated():
        for future in series.future.with_parts():
            if future.simulated() and (seed := future.seed_for(series)) is not None:
                yield future.word, seed


def _leans(region: Series, nation: Series) -> bool:
    """A region takes the steps of its `common` population only if it has the same draws."""
    parts = region.future.with_parts() if region.future else []
    commons = filter(None, (getattr(part, "common", None) for part in parts))
    return any(common.where.name == nation.where.name for common in commons)


def warn_of_shared_seeds(node: Node, engine: Engine) -> None:
    """One series should share its draws between scenarios, but two series seldom should."""
    first: dict[tuple[str, int], Series] = {}
    for series in random_series(node, engine):
        for stream in _streams(series):
            other = first.setdefault(stream, series)
            is_meant = _leans(series, other) or _leans(other, series)
            if other.where.name != series.where.name and not is_meant:
                names = f"`{other.where.name}` and `{series.where.name}`"
                message = f"{names} draw the same random numbers, so their paths move together"
                fix = "if they should be independent, give one projection another `seed`"
                engine.warn(warning("W608", message, series.where.of("future"), fix))
