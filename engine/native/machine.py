"""Object code for this processor. Needs llvmlite alone, so a warm process never imports numba."""

from functools import cache

import llvmlite.binding as llvm

ENTRY = "satd_entry"

_engines: list[llvm.ExecutionEngine] = []  # An engine owns the memory of the code that it linked.


@cache
def processor() -> tuple[str, str]:
    """The processor's name and features."""
    llvm.initialize_native_target()
    llvm.initialize_native_asmprinter()
    try:
        features = llvm.get_host_cpu_features().flatten()
    except RuntimeError:
        features = ""
    return llvm.get_host_cpu_name(), features


def target_machine() -> llvm.TargetMachine:
    """This processor, with the large code model.

    The loader maps each section wherever there is a gap. In a large process, two may so lie further
    apart than the 2 GB that the small model can reach.
    """
    name, features = processor()
    target = llvm.Target.from_triple(llvm.get_process_triple())
    return target.create_target_machine(name, features, opt=3, reloc="static", codemodel="large")


def emit(module: llvm.ModuleRef, entry: str) -> bytes:
    """Optimise a whole program once, and return it as an object file that exports `entry`."""
    for symbol in (*module.functions, *module.global_variables):
        if not symbol.is_declaration and symbol.name != entry:
            symbol.linkage = llvm.Linkage.internal
    module.get_function(entry).name = ENTRY
    machine = target_machine()
    tuning = llvm.create_pipeline_tuning_options(speed_level=2)
    # Kernels run short loops full of branches, where these add code and no speed.
    tuning.loop_unrolling = tuning.loop_vectorization = tuning.slp_vectorization = False
    builder = llvm.create_pass_builder(machine, tuning)
    builder.getModulePassManager().run(module, builder)
    return machine.emit_object(module)


def link(code: bytes) -> int:
    """Load an object file from `emit`, and return the address of its entry."""
    engine = llvm.create_mcjit_compiler(llvm.parse_assembly(""), target_machine())
    engine.add_object_file(llvm.ObjectFileRef.from_data(code))
    engine.finalize_object()
    _engines.append(engine)
    return engine.get_function_address(ENTRY)
