"""Gauges by name. The gauge NAME is the file gauges/NAME.toml, which holds `family`, `kappa` and `f`."""

import json
import os
import re
import warnings
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from spin2.cache import PACKAGE, shipped_folder
from spin2.derive.background import Background, Spacetime
from spin2.derive.families import BACKGROUNDS, family_names
from spin2.derive.gauge import Gauge
from spin2.errors import InputError, suggest
from spin2.io.runfile import read_toml
from spin2.replacing import replacing
from spin2.values import at, check_keys, choice, formula, keyword, table


def _plain(name: object) -> str:
    return re.sub(r"[_\s]", "-", keyword(str(name)))


def _files_in(folder: Path) -> dict[str, list[Path]]:
    files: dict[str, list[Path]] = {}
    for path in sorted(folder.glob("[!.]*.[tT][oO][mM][lL]")):  # editors leave files that begin with a dot
        files.setdefault(_plain(path.stem), []).append(path)
    return files


def _candidates(folder: Path | None, kind: str = "gauges") -> dict[str, list[Path]]:
    """For each name its files in the nearest folder that has one."""
    places = [shipped_folder(kind), Path(kind), (folder or Path()) / kind]
    return {name: paths for place in places for name, paths in _files_in(place).items()}


def gauge_names(folder: Path | None = None) -> list[str]:
    """All names that `as_gauge` knows. No file is read."""
    return sorted(_candidates(folder))


def as_gauge(gauge: Spacetime | str | os.PathLike[str], folder: Path | None = None) -> Gauge:
    """The gauge itself, or that of a name, or of the path of a .toml file. The file is read at each call.

    A name is looked for in gauges/ of `folder`, which is a run file's; then in gauges/ of the working
    folder; then among the package's own. Case does not count, and _ is -.
    """
    if isinstance(gauge, Gauge):
        return gauge
    name = gauge.name or gauge.family if isinstance(gauge, Background) else _plain(gauge)
    if name.endswith(".toml"):
        return read_gauge_file((folder or Path()) / os.path.expanduser(str(gauge).strip()))
    files = _candidates(folder)
    if isinstance(gauge, Background) or (name not in files and name in background_names(folder)):
        raise InputError(f'{name} is a black hole, and no gauge: a run takes it as background = "{name}"')
    if name not in files:
        raise InputError(
            f"no gauge is named {gauge!r:.80}.{suggest(name, files)} The named gauges are "
            f"{', '.join(sorted(files))}. One of your own is a file gauges/NAME.toml, "
            "in the working folder or beside the run file."
        )
    path, *twins = files[name]
    if twins:
        raise InputError(f"{path} and {twins[0]} both define the gauge {name!r}: rename one")
    nearest = read_gauge_file(path)
    for hidden in _files_in(shipped_folder("gauges")).get(name, ()):
        if not _holds(hidden, nearest):
            warnings.warn(f"{path} takes the place of spin2's own gauge {name!r}, and differs", stacklevel=2)
    return nearest


def background_names(folder: Path | None = None) -> list[str]:
    """Those of derive/families, and of the files backgrounds/NAME.toml, which are sought as gauges are."""
    return [*BACKGROUNDS, *sorted(_candidates(folder, "backgrounds"))]


def as_background(given: Any, folder: Path | None = None) -> Background:
    """That of a table with F, and perhaps a name and parameters; of the path of such a file; or of a name."""
    if isinstance(given, Mapping):
        check_keys(given, ("f", "name", "parameters"))  # keys are read in lower case
        F, name = formula("F", given.get("f", "")), str(given.get("name", ""))
        if not F:
            raise InputError('a background of your own needs F, as in F = "1 - 2*M/r + Q^2/r^2"')
        return Background("static", name, _parameters(given), F)
    path = (folder or Path()) / os.path.expanduser(str(given).strip())
    if not _plain(given).endswith(".toml"):
        name = choice(background_names(folder), "background", _plain(given))
        path, *twins = _candidates(folder, "backgrounds").get(name, [Path()])
        if twins or (name in BACKGROUNDS and path.name):
            warnings.warn(f"{(twins or [path])[0]} is not read: another background is {name!r}", stacklevel=2)
        if name in BACKGROUNDS:
            return Background(name)
    keys, _ = read_toml(path)
    with at(str(path)):
        return as_background(keys | {"name": _name_of(path)})


def _name_of(path: Path) -> str:
    return re.sub(r"[^\w.-]", "-", path.stem).lstrip(".-")[:64]


def _parameters(keys: Mapping[str, Any]) -> tuple[tuple[str, str], ...]:
    given = table("parameters", keys.get("parameters", {}))
    return tuple((name, formula(f"the parameter {name}", value)) for name, value in given.items())


def as_spacetime(given: Spacetime | str) -> Spacetime:
    """As `as_gauge`, but a background, or its name, gives that background."""
    if isinstance(given, Background):
        return given
    is_hole = (name := _plain(given)) in background_names() and name not in gauge_names()
    return as_background(name) if is_hole else as_gauge(given)


def gauge_or_family(given: Spacetime | str) -> Spacetime | str:
    """As `as_spacetime`, but one with no formulas gives its name, as does a family that is no gauge."""
    if (name := _plain(given)) in family_names() and name not in gauge_names():
        return name
    return found if (found := as_spacetime(given)).formulas else found.family


def gauge_from_table(keys: Mapping[str, Any]) -> Gauge:
    """From family and kappa, and perhaps f, name and a table of parameters."""
    check_keys(keys, ("family", "kappa", "f", "name", "parameters"))
    if missing := [key for key in ("family", "kappa") if key not in keys]:
        raise InputError(f"it needs {' and '.join(missing)}")
    values = _parameters(keys)
    if strays := [key for key in ("family", "kappa", "f") if key in dict(values)]:
        raise InputError(f"{strays[0]} stands under [parameters]. The gauge's own keys go above that.")
    family, name = choice(family_names(), "family", keys["family"]), str(keys.get("name", ""))
    return Gauge(family, formula("kappa", keys["kappa"]), formula("f", keys.get("f", "t")), name, values)


def read_gauge_file(path: Path) -> Gauge:
    """Read as tolerantly as a run file. The gauge takes the file's name, whatever a key `name` says."""
    keys, _ = read_toml(path)
    if isinstance(keys.get("gauge"), Mapping):  # as copied from a run file
        keys = keys.pop("gauge") | keys
    with at(str(path)):
        return replace(gauge_from_table(keys), name=_name_of(path))


def _holds(path: Path, gauge: Gauge) -> bool:
    with suppress(InputError):
        return read_gauge_file(path) == gauge
    return False


def rival_file(gauge: Gauge) -> Path | None:
    """The file that has this gauge's name but holds something else, if there is one."""
    return next((p for p in _candidates(None).get(_plain(gauge.name), ()) if not _holds(p, gauge)), None)


def without_taken_name(gauge: Gauge) -> Gauge:
    """A stored run keeps its gauge's name after the file has changed, and must not replace that kernel."""
    return replace(gauge, name="") if rival_file(gauge) else gauge


def check_name(gauge: Gauge, overwrite: bool = False) -> None:
    """A name becomes part of a file's name, and stands for one gauge."""
    name = gauge.name
    if not re.fullmatch(r"\w[\w.-]{0,63}", name):
        raise InputError(f"a gauge's name has up to 64 letters, digits, '.', '-' and '_', unlike {name!r}")
    if not overwrite and (rival := rival_file(gauge)):
        raise InputError(
            f"the name {name!r} belongs to a named gauge, in {rival}, that differs from this one. "
            "Choose another name, edit that file, or replace it with `spin2 build --force`."
        )


def new_file_for(gauge: Gauge, overwrite: bool = False) -> Path | None:
    """Where `write_gauge_file` should put a named gauge; None if that name gives this gauge already.

    That is gauges/ of the checkout for one who works inside it, and otherwise of the working folder.
    """
    check_name(gauge, overwrite)
    name = _plain(gauge.name)
    if name.endswith(".toml"):
        raise InputError(f"give the name without .toml: {gauge.name[:-5]!r}")
    if name in background_names() or (name in family_names() and name not in gauge_names()):
        raise InputError(f"the name {gauge.name!r} belongs to a family; choose another")
    if name in gauge_names() and not rival_file(gauge):
        return None
    shipped = shipped_folder("gauges")
    in_checkout = shipped.parent != PACKAGE and Path.cwd().is_relative_to(shipped.parent)
    folder = shipped if in_checkout and not Path("gauges").is_dir() else Path("gauges")
    return _files_in(folder).get(name, [folder / f"{gauge.name}.toml"])[0]


def write_gauge_file(gauge: Gauge, path: Path) -> None:
    """Write what `read_gauge_file` reads back as the same gauge."""
    quoted = partial(json.dumps, ensure_ascii=False)  # a JSON string is a TOML string
    lines = [f"family = {quoted(gauge.family)}", f"kappa = {quoted(gauge.kappa)}"]
    lines += [f"f = {quoted(gauge.f)}"] * (gauge.f != "t") + ["", "[parameters]"] * bool(gauge.parameters)
    lines += [f"{quoted(name)} = {quoted(value)}" for name, value in gauge.parameters]
    with replacing(path) as draft:
        draft.write_text("\n".join(lines) + "\n", encoding="utf-8")
