"""What a series of samples is: its code, variable, mode, radius, sign, frame and units.

`identify` alone decides that, from the series' own name and what its file says about it. So it does not
matter whether a run names it by a file, a list, a pattern, a folder or a dataset.
"""

import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, TypeVar

import numpy as np

from spin2.errors import InputError
from spin2.io.tables.columns import Columns
from spin2.io.tables.names import NEWS, STRAIN, WEYL

Mode = tuple[int, int]
Key = TypeVar("Key")

TOOLKIT, CORE, SXS, SPECTRE = "the Einstein Toolkit", "CoRe", "SXS", "SpECTRE"
SPECTRE_COLUMN = re.compile(r"Real Y_(\d+),(-?\d+)")
SXS_TYPES = {1: STRAIN, 2: NEWS, 3: WEYL, 17: NEWS}  # the attribute DataType
SXS_GROUPS = ("Extrapolated_N2.dir", "OutermostExtraction.dir")  # sxs takes the former by default
_LABEL = re.compile(r"(?<![a-z])l(\d+)_?m([-+]?\d+)(?:_r(?:\d+(?:\.\d+)?(?:e[-+]?\d+)?|inf))?", re.I)
_VARIABLES = {
    WEYL: r"psi_?4|weyl(?!scal)",
    NEWS: r"news(?![a-z])|h_?dot",
    STRAIN: r"(?<!con)(?<!re)strain|(?:^|(?<![a-z])r)h(?:lm|\d\d|overm)?(?![a-z0-9]|_dot)",
    **{f"Psi_{k}": rf"psi_?{k}" for k in range(4)},
}
_TURNING = re.compile("(?<![a-z])co[-_]?(rotat|precess|orbit)", re.I)
_RAW = "raw = true beside the file takes its numbers as they stand"


@dataclass(frozen=True)
class Source:
    """An empty `code` stands for a plain table, and an empty `variable` for whatever the run says it is."""

    code: str = ""
    variable: str = ""
    mode: Mode | None = None
    radius: float | None = None
    group: str = ""  # in an archive, what the names of one output's modes have in common
    inertial: bool = True
    sign: int | None = 1  # 1 where Psi_4 = -h'', as ours is; None if the file does not tell
    times_radius: bool = True


def variables_named(name: str) -> list[str]:
    """The quantities, and other Weyl scalars, that the name of a file or dataset speaks of."""
    return [variable for variable, words in _VARIABLES.items() if re.search(words, name.lower())]


def name_of(file: Path) -> str:
    """Its own or, for a link whose name tells no code, that of the file behind it."""
    return max(file.name, file.resolve().name, key=lambda name: bool(identify(name).code))


def identify(file: str, dataset: str = "", about: Mapping[str, Any] | None = None) -> Source:
    """`about` holds the `header`, a dataset's attributes, and whether its file is `dated`."""
    about, (group, _, own) = about or {}, dataset.rpartition("/")
    header, label = about.get("header", ""), _LABEL.search(own) or _LABEL.search(file)
    named = variables_named(own) or variables_named(group) or variables_named(file)
    variable = named[0] if len(named) == 1 else ""
    mode = (int(label[1]), int(label[2])) if label else None
    radius = re.search(r"R(\d+)\.dir$", group) or (label and re.search(r"_r(.+)", label[0], re.I))
    inertial = about.get("FrameType", 1) <= 1 and not _TURNING.search(f"{file}/{dataset}")
    output_name = _LABEL.sub("*", dataset)
    source = Source("", variable, mode, float(radius[1]) if radius else None, output_name, inertial)
    if dataset and SPECTRE_COLUMN.search(header):
        return replace(source, code=SPECTRE, variable=variable or (own if group else ""))
    if "u/M:0" in header or re.match(r"R(h|psi4)_l\d+_m-?\d+_r(\d+|Inf)\.txt", own or file):
        is_weyl = "RePsi4" in header or variable == WEYL
        return replace(source, code=CORE, variable=WEYL if is_weyl else STRAIN, sign=-1 if is_weyl else 1)
    if re.fullmatch(r"Y_l\d+_m[-+]?\d+\.dat", own):
        kind, prefix = about.get("DataType", 0), re.findall(r"^(.+?)_(?:FiniteRadii|Asymptotic)", file)
        variable = SXS_TYPES.get(kind, f"the DataType {kind}") if kind else variable or "".join(prefix)
        sign, scaled = 1 if about.get("dated") else None, bool(about.get("RIsScaledOut", 1))
        return replace(source, code=SXS, variable=variable, group=group, sign=sign, times_radius=scaled)
    output = re.search(r"(?<![a-z])(?:mp|ylm)_(.+?)(?:_l\d+_m|\.h5|$)", file, re.I)
    is_psi4 = re.search(r"(?<!r)(?<!r_)(?<!rm)psi4", file, re.I)
    if label and (("." in label[0] and (output or is_psi4 or label[0] == own)) or (output and is_psi4)):
        other = "" if is_psi4 else output[1] if output else variable
        variable = f"the Toolkit's {other}" if other else WEYL
        return replace(source, code=TOOLKIT, variable=variable, sign=-1, times_radius=False)
    return replace(source, variable="") if variable == "Psi_0" else source  # that is our ingoing one


def choose(sources: Mapping[Key, Source], quantity: str, radius: float | None) -> dict[Key, Source]:
    """Those of one output: of this quantity, at this radius or the largest, in the usual group."""
    chosen = {key: one for key, one in sources.items() if one.variable in (quantity, "")} or dict(sources)
    if radii := sorted({one.radius for one in chosen.values() if one.radius is not None}):
        nearest = radii[-1] if radius is None else min(radii, key=lambda known: abs(known - radius))
        if radius is not None and abs(nearest - radius) > 0.01:
            raise InputError(f"it has no radius {radius:g}, but {', '.join(f'{r:g}' for r in radii):.300}")
        chosen = {key: one for key, one in chosen.items() if one.radius == nearest}
    elif radius is not None:
        raise InputError("radius chooses among the radii of a simulation's output, and this names none")
    groups = sorted({one.group for one in chosen.values()})
    usual = [group for group in SXS_GROUPS if group in groups]
    if len(groups) > 1 and not usual:
        raise InputError(f"choose the `dataset` that holds {quantity}. It has: {', '.join(groups):.300}.")
    return {key: one for key, one in chosen.items() if one.group == (usual or groups)[0]}


def conversion(source: Source, table: Columns, quantity: str, sign: int | None) -> tuple[float, str]:
    """The factor that makes `quantity` of the table's values, and that in words. `sign` is the user's."""
    if source.variable not in ("", quantity) and (source.code or not table.has_field(quantity)):
        remedy = f"Give it under the key {source.variable}. " * (source.variable in (WEYL, NEWS, STRAIN))
        raise InputError(f"it holds {source.variable:.60}, not {quantity}. {remedy}If not, {_RAW}.")
    if not source.inertial:
        raise InputError(f"its modes are in a corotating frame: turn them to an inertial one. Or {_RAW}.")
    if not (sign := sign or source.sign) and quantity != WEYL:
        raise InputError(
            "it has no VersionHist.ver, so its sign is not known: SXS's strains from before that have "
            "the other one. Beside the file, say sign = -1 for such an old one, or else sign = 1."
        )
    scale, reason = 1.0, ""
    if not source.times_radius:
        if not source.radius:
            raise InputError(f"its values lack the factor R, and it names no radius. {_RAW}.")
        scale, reason = source.radius, ", which is Psi_4 without the factor R, against coordinate time"
    elif source.code == CORE and source.variable == WEYL:
        scale, reason = _core_mass(table) ** 2, ", which is R Psi_4/M = +R h''/M, against u/M"
    factor, place = (sign or 1) * scale, f" at the radius {source.radius:g}" if source.radius else ""
    whose = f"{source.code}'s {source.group if source.code in (SXS, SPECTRE) else 'output'}"
    words = f"{quantity} is {factor:.7g} times {whose if source.code else 'the table'}{place}{reason}"
    return factor, words if source.code or source.radius or factor != 1 else ""


def _core_mass(table: Columns) -> float:
    """From the header, or as the ratio of the last column, t, to the first, u/M."""
    if stated := re.search(r"\bM *= *(\d+\.?\d*(?:e[-+]?\d+)?)", table.header, re.I):
        return float(stated[1])
    if table.count < 4 or not np.ptp(table.read(0).real) > 0:
        raise InputError(f"CoRe's Psi_4 is divided by the mass, and this has no line # M=... {_RAW}.")
    return float(f"{np.ptp(table.read(table.count - 1).real) / np.ptp(table.read(0).real):.10g}")
