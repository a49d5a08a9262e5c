"""The claims on a gauge's compiled kernel."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import partial

from spin2.codegen.kernel import Kernel, load_kernel
from spin2.derive.families.family import Chart
from spin2.derive.gauge import Gauge
from spin2.derive.theorems.checking.claims import Claim, Steps, claim
from spin2.derive.theorems.checking.findings import Finding, Level
from spin2.derive.theorems.checking.specialised import SpecialisedSystem
from spin2.errors import BuildError
from spin2.verification import pointwise, stepper

_CHECKS: dict[str, Callable[..., Steps]] = {
    "kernel.evolution": pointwise.evolution,
    "kernel.origin": pointwise.origin,
    "kernel.constraints": pointwise.constraints,
    "kernel.transport": pointwise.transport,
    "kernel.geometry": pointwise.geometry,
    "kernel.rk4": stepper.rk4,
}
KERNEL_CLAIMS = tuple(claim(name, any_gauge=True)(check) for name, check in _CHECKS.items())


def with_kernel(tasks: Iterable[tuple[Claim, Chart]], gauge: Gauge) -> list[tuple[Claim, Chart]]:
    """Give the gauge's kernel to the tasks that need it. If it cannot be built, they are undecided."""
    try:
        kernel: Kernel | str = load_kernel(gauge)
    except BuildError as error:
        kernel = str(error)
    return [
        (replace(c, steps=partial(_check, c.name, kernel)) if c.name in _CHECKS else c, chart)
        for c, chart in tasks
    ]


def _check(name: str, kernel: Kernel | str, subject: SpecialisedSystem) -> Steps:
    if isinstance(kernel, str):
        return [Finding("there is no kernel", Level.UNDECIDED, kernel)]
    return _CHECKS[name](subject, kernel)
