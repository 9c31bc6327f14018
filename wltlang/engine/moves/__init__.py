"""A population's transitions, as one year's moves along any axis, for any age, year and path.

To move counts, as a workforce or a projection by region does (`movement.py`):

    for movement in movements_of(population, engine, need):  # one for each axis moved along
        movement.along                   # "grade"
        movement.inputs                  # its other axes, as values: join them to the table's
        states = movement.states(known)  # the labels that the caller has, then any other `from`
        moves = movement.yearly(states, axes, span)  # `axes`: the table's, without that one
        flows = moves.flows(count, position)         # `position`: of that axis in `count`
        count - flows.out + flows.into               # `flows.exits[label]` are part of `out`

`axes` may hold one year or many, `born` in place of `year`, and paths. `Moves` lists only the
moves that are stated (`origin`, `destination`, `probability`), so its cost grows with them;
`matrix()` is the dense form. The probabilities are among those whom no decrement takes. Rates and
longer steps have been turned into probabilities for one year. `movement.origin(...)` is a trace.

To follow one person through the ages, as a multistate table or a present value does (`chain.py`):

    chain = chain_of(table, population, engine)  # `table`: any `ByAge`, period or cohort
    chain.axes, chain.states                     # the outer axes and then the ages; living states
    chain.P[..., x, i, j]                        # from i at age x to j at the next, decrements in
    chain.exits[cause][..., x, i]                # with P, each row sums to 1
    chain.start                                  # the mix at the first age, or None

`transitions.py` evaluates the block itself. The mathematics is in `methods/moves.py`.
"""
