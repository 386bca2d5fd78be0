# pyright: reportAttributeAccessIssue=false, reportPrivateImportUsage=false
"""Makes numba's translation quicker, by leaving out what kernels have no use for."""

from functools import cache
from typing import Any

from numba.core import compiler, typed_passes, types, untyped_passes
from numba.core.compiler_machinery import PassManager
from numba.core.registry import cpu_target

_PASSES = (
    untyped_passes.TranslateByteCode,
    untyped_passes.FixupArgs,
    untyped_passes.IRProcessing,
    untyped_passes.ReconstructSSA,
    typed_passes.NopythonTypeInference,
    typed_passes.PreLowerStripPhis,
    typed_passes.IRLegalization,
    typed_passes.AnnotateTypes,
    typed_passes.NativeLowering,
    typed_passes.NoPythonBackend,
)


class Pipeline(compiler.Compiler):
    """numba's passes, without those for closures, contexts, literals and arrays."""

    def define_pipelines(self) -> list[PassManager]:
        manager = PassManager("satd")
        for each in _PASSES:
            manager.add_pass(each)
        manager.finalize()
        return [manager]


def remember_signatures() -> None:
    """Cache how operators resolve: numba would try all their overloads anew for each use."""
    context = cpu_target.typing_context
    resolve = context.resolve_function_type
    remembered = cache(lambda function, arguments: resolve(function, arguments, {}))

    def resolve_once(function: Any, arguments: Any, keywords: Any) -> Any:
        if keywords or not all(isinstance(each, types.Type) for each in arguments):
            return resolve(function, arguments, keywords)
        plain = (types.int64 if isinstance(t, types.IntegerLiteral) else t for t in arguments)
        return remembered(function, tuple(plain))

    context.resolve_function_type = resolve_once
