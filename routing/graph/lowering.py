"""From numba's instructions to LLVM's, without the copies of whole tuples that it would make.

A kernel's arguments are tuples of dozens of arrays. numba stores and loads one whole at each use,
and takes it apart again for each call. LLVM undoes all that, but takes long to.
"""

from collections import Counter
from typing import Any

from llvmlite import ir as llvm
from numba.core import compiler, ir
from numba.core.analysis import must_use_alloca
from numba.core.compiler_machinery import register_pass
from numba.core.lowering import Lower
from numba.core.typed_passes import NativeLowering


class Compiler(compiler.Compiler):
    def define_pipelines(self) -> list[Any]:
        (pipeline,) = super().define_pipelines()
        pipeline.passes = [
            (_Lowering if step is NativeLowering else step, words)
            for step, words in pipeline.passes
        ]
        pipeline.finalize()
        return [pipeline]


@register_pass(mutates_CFG=True, analysis_only=False)
class _Lowering(NativeLowering):
    _name = "kernel_lowering"

    @property
    def lowering_class(self) -> Any:
        return _Lower


class _Lower(Lower):
    def setup_function(self, description: Any) -> None:
        super().setup_function(description)
        self.builder = _Builder(self.entry_block)
        if not self.context.enable_nrt:  # Or a variable's slot tells whether to release it.
            self._singly_assigned_vars |= self._constant_variables()

    def _constant_variables(self) -> set[str]:
        """Those that only the first block sets. They need no slot in memory."""
        counts = Counter(name for block in self.blocks.values() for name in _assigned_in(block))
        once = {name for name in _assigned_in(self.blocks[self.firstblk]) if counts[name] == 1}
        return once - set(must_use_alloca(self.blocks))


class _Builder(llvm.IRBuilder):
    def extract_value(self, whole: Any, index: Any, name: str = "") -> Any:
        """A member that was put into a tuple is known without taking it out."""
        path, part = [*index] if isinstance(index, tuple | list) else [index], whole
        while isinstance(part, llvm.InsertValue) and len(part.indices) == len(path) == 1:
            if part.indices[0] == path[0]:
                return part.value
            part = part.aggregate
        return super().extract_value(whole, index, name)


def _assigned_in(block: Any) -> list[str]:
    return [each.target.name for each in block.find_insts(ir.Assign)]
