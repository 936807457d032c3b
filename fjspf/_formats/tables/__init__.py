"""Tables with a header: CSV, workbooks, DataFrames and records.

Start at `instances`, which runs the steps. `sources` gives the cells, `drafting` completes the
`mapping` from them, and `shop` builds by that mapping. Each step adds to one list of `doubts`.
"""
