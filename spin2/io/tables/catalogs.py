"""The formats of waveform catalogs, which the package sxs unpacks: SXS's own, RPDMB, and LVC-NR."""

import re
import warnings
from collections.abc import Iterator, Mapping
from dataclasses import replace
from importlib import import_module
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import numpy as np

from spin2.errors import InputError
from spin2.io.tables.binary import array_columns
from spin2.io.tables.columns import Columns
from spin2.io.tables.sources import SXS, Source, choose, identify, variables_named

Table = tuple[str, Source, Columns]  # one mode's, with its name


def _named(file: Path, group: str) -> Source:
    """A file of extra waveforms has a group for each quantity and order of extrapolation."""
    return replace(identify(file.name, f"{group}/"), group=group.rpartition("/")[2])


def catalog_tables(file: Path, items: Mapping[str, Any], quantity: str) -> list[Table]:
    """The modes, if these datasets of a file are in one of the formats; and otherwise none."""
    groups = {item.parent.name: item.parent.attrs for item in items.values() if hasattr(item, "attrs")}
    packed = {name: _named(file, name) for name, attrs in groups.items() if "shuffle_widths" in attrs}
    if not packed and not any(re.fullmatch(r"amp_l\d+_m-?\d+/X", name) for name in items):
        return []
    name = "SXS's format RPDMB" if packed else "the format LVC-NR"
    if not find_spec("sxs"):
        raise InputError(f'it is in {name}, which needs the package sxs: pip install "spin2[sxs]"')
    group = next(iter(choose(packed, quantity, None))) if packed else ""
    step = "xor" if re.search("xor|rpx", str(groups.get(group, {}).get("sxs_format")), re.I) else "diff"
    handler = f"rotating_paired_{step}_multishuffle_bzip2" if packed else "lvcnr"
    options = {"group": group, "spin_weight": -2} if packed else {}
    try:
        with warnings.catch_warnings(action="ignore"):  # it misses the .json file, which need not be there
            warnings.filterwarnings("error", r"\s*Mismatch between")
            modes = import_module(f"sxs.waveforms.format_handlers.{handler}").load(file, **options)
    except Exception as error:
        raise InputError(f"it is in {name}, but sxs cannot read it: {error!s:.300}") from None
    origin, named = ("RPDMB", packed[group].variable) if packed else ("reading of LVC-NR", "")
    return list(tables_of_modes(modes, origin, named))


def tables_of_modes(modes: Any, origin: str = "WaveformModes", named: str = "") -> Iterator[Table]:
    """Of sxs's WaveformModes, in the inertial frame. Where its type is unknown, that of its name counts."""
    kind = modes.data_type if modes.spin_weight == -2 else f"a field of spin weight {modes.spin_weight}"
    variable = named if kind == "unknown" else [*variables_named(kind), kind][0]
    if len(modes.frame) > 1 or modes.frame_type not in ("inertial", "unknown"):
        modes = modes.to_inertial_frame()
    scaled = bool(modes._metadata.get("r_is_scaled_out", True))
    for (l, m), values in zip(modes.LM.tolist(), np.asarray(modes).T, strict=True):
        source = Source(SXS, variable, (l, m), group=origin, times_radius=scaled)
        yield "", source, array_columns(np.c_[modes.t, values.real, values.imag], by_rows=True)
