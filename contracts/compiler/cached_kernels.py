"""Whether a module's kernels would be loaded or compiled."""

from pathlib import Path
from types import ModuleType

from .machine_code import MachineCode


def is_cached(module: ModuleType) -> bool:
    caches = (getattr(member, "_cache", None) for member in vars(module).values())
    return any(isinstance(it, MachineCode) and any(Path(it.cache_path).glob("*")) for it in caches)
