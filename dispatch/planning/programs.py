"""Linear and integer programs, built in blocks of columns and rows, and maximised by HiGHS."""

from math import inf
from typing import Any, NamedTuple

import highspy
import numpy as np
from numpy.typing import ArrayLike
from scipy.sparse import csc_matrix

from routing.graph.kernel import Floats, Ints


class Solution(NamedTuple):
    values: Floats | None  # None if the time ran out before there was any.
    bound: float
    prices: Floats  # By row, of a linear program.


class Program:
    def __init__(self) -> None:
        self._columns: list[Floats] = [np.zeros((4, 0))]
        self._rows: list[Floats] = [np.zeros((2, 0))]
        self._terms: list[Floats] = [np.zeros((3, 0))]
        self.column_count = self._row_count = 0

    def columns(
        self,
        count: int,
        value: ArrayLike = 0,
        low: ArrayLike = 0,
        high: ArrayLike = 1,
        is_whole: bool = True,
    ) -> Ints:
        self._columns.append(_block(count, value, low, high, is_whole))
        self.column_count += count
        return np.arange(self.column_count - count, self.column_count)

    def rows(self, count: int, low: ArrayLike = -inf, high: ArrayLike = inf) -> Ints:
        self._rows.append(_block(count, low, high))
        self._row_count += count
        return np.arange(self._row_count - count, self._row_count)

    def add(self, rows: ArrayLike, columns: Ints, factor: ArrayLike = 1) -> None:
        """Add each column, times its factor, to the row beside it."""
        self._terms.append(_block(len(columns), rows, columns, factor))

    def maximise(self, seconds: float, start: tuple[Ints, Floats] | None = None) -> Solution:
        """`start` has some columns and their values, which HiGHS completes to a first solution."""
        value, low, high, is_whole = np.concatenate(self._columns, axis=1)
        row, column, factor = np.concatenate(self._terms, axis=1)
        shape = self._row_count, self.column_count
        matrix = csc_matrix((factor, (row.astype(int), column.astype(int))), shape)
        solver: Any = highspy.Highs()  # type: ignore[no-untyped-call]
        options = {"output_flag": False, "threads": 1, "mip_rel_gap": 0.0}
        for name, option in (options | {"time_limit": max(0.01, seconds)}).items():
            solver.setOptionValue(name, option)
        solver.passModel(
            *shape[::-1],
            matrix.nnz,
            int(highspy.MatrixFormat.kColwise),
            int(highspy.ObjSense.kMaximize),
            0.0,
            value,
            low,
            high,
            *np.concatenate(self._rows, axis=1),
            matrix.indptr,
            matrix.indices,
            matrix.data,
            is_whole.astype(np.int32),
        )
        if start is not None:
            solver.setSolution(len(start[0]), start[0].astype(np.int32), start[1])
        solver.run()
        info = solver.getInfo()
        is_found = info.primal_solution_status == int(
            highspy.SolutionStatus.kSolutionStatusFeasible
        )
        is_optimal = solver.getModelStatus() == highspy.HighsModelStatus.kOptimal
        bound = info.mip_dual_bound if is_whole.any() and is_found else inf
        return Solution(
            np.array(solver.getSolution().col_value) if is_found else None,
            info.objective_function_value if is_optimal else bound,
            np.abs(solver.getSolution().row_dual),
        )


def _block(count: int, *parts: ArrayLike) -> Floats:
    return np.array([np.broadcast_to(part, count) for part in parts], float)
