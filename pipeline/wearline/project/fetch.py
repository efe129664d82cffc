"""`wearline fetch`: get a public set, verify it, and unpack it into one folder for each study."""

import json
import re
import tempfile
from pathlib import Path

from wearline.core.errors import InputError
from wearline.project.archives import unpack
from wearline.project.new_files import adding
from wearline.project.public_sets import CREDIT, SETS, Fleet, PublicSet

_NUMBER = rb"[-+]?\d+(?:\.\d*)?(?:[eE][-+]?\d+)?"


def fetch(name: str, directory: Path, archive: Path | None, url: str | None) -> str:
    """Unpack the set from `archive`, `url` or its public addresses, and return what to tell the user."""
    public = SETS[name]
    fleets = _verified(public, archive, str(archive)) if archive else _downloaded(public, url)
    files = {f"{fleet}/{file}": content for fleet in fleets for file, content in fleets[fleet].items()}
    with adding(directory, files, "Move it away, or choose another folder with --dir"):
        entries = "".join(_entry(fleet, public, directory) for fleet in fleets)
    absent = ", ".join(fleet for fleet in public.fleets if fleet not in fleets)
    return (
        f"Verified and unpacked {', '.join(fleets)} in {directory}.\n"
        + (f"The archive does not hold {absent}.\n" if absent else "")
        + f"Add what you need to params.yaml, under its `fleets` key:\n\nfleets:\n{entries}"
    ).rstrip()


def _downloaded(public: PublicSet, url: str | None) -> dict[str, dict[str, bytes]]:
    from wearline.project.download import download

    failures = []
    for address, checksum in ({url: public.sources.get(url)} if url else public.sources).items():
        try:
            with tempfile.TemporaryDirectory() as folder:
                return _verified(public, download(address, checksum, Path(folder)), address)
        except InputError as error:
            failures.append(f"{address}: {error.cause}")
    remedy = "Download the archive in a browser and give it with --zip, or give another address with --url"
    raise InputError("; ".join(failures), remedy)


def _verified(public: PublicSet, archive: Path, source: str) -> dict[str, dict[str, bytes]]:
    """The files of each fleet that the archive holds, if they have NASA's layout and numbers of rows."""
    wanted = [file for fleet in public.fleets.values() for file in fleet.rows]
    files = unpack(archive, wanted, source)
    present = {name: fleet for name, fleet in public.fleets.items() if files.keys() & fleet.rows}
    problems = [_problem(fleet, file, files.get(file)) for fleet in present.values() for file in fleet.rows]
    if problem := next(filter(None, problems), None if present else f"{wanted[0]} is missing"):
        raise InputError(
            f"this is not the {public.title} set: {problem}", "Get the archive again", file=source
        )
    return {name: {file: files[file] for file in fleet.rows} for name, fleet in present.items()}


def _problem(fleet: Fleet, file: str, content: bytes | None) -> str | None:
    if content is None:
        return f"{file} is missing"
    content = content.strip()
    if (rows := content.count(b"\n") + 1) != fleet.rows[file]:
        return f"{file} has {rows:,} rows instead of {fleet.rows[file]:,}"
    width = 1 if file == fleet.truth else 26
    row = re.compile(rb" *%b(?: +%b){%d}\s*" % (_NUMBER, _NUMBER, width - 1))
    for number, line in enumerate(content.split(b"\n"), 1):
        if not row.fullmatch(line):
            return f"row {number} of {file} is not {'one number' if width == 1 else f'{width} numbers'}"
    return None


def _entry(name: str, public: PublicSet, directory: Path) -> str:
    fleet = public.fleets[name]
    folder = (directory / name).as_posix()
    train, current, *_ = fleet.rows
    keys = {
        "data": folder if re.fullmatch(r"[\w/.-]+", folder) else json.dumps(folder, ensure_ascii=False),
        "train": train,
        "current": current,
        "truth": fleet.truth,
        "rul_cap": 125,
        "horizons": [10, 30, 50],
        "time_unit": "cycles",
        "origin": "simulated",
        "note": f"{public.title} simulation, by {CREDIT}.",
    }
    return f"  {name}:\n" + "".join(f"    {key}: {value}\n" for key, value in keys.items() if value)
