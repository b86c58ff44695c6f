"""The hooks of PEP 517, through which pip builds the package. The wheel carries librowmerge.

The settings are `configure`, with further arguments for it, and `build-dir`, a folder that keeps the build for
the next time: pip install . --config-settings configure=--with-blis=/opt/blis
"""
import base64
import hashlib
import re
import shlex
import sysconfig
import tarfile
import tempfile
import zipfile
from pathlib import Path

from rowmerge_native import ROOT, build_library, copy_sources, generate_configure

Settings = dict[str, str | list[str]] | None

VERSION = re.findall(r"AC_INIT\(\[rowmerge\], \[(.*?)\]", (ROOT / "configure.ac").read_text(encoding="utf-8"))[0]
NAME = f"rowmerge-{VERSION}"
INFO = f"{NAME}.dist-info"
# The library is reached through ctypes, so one wheel serves every Python 3.
TAG = "py3-none-" + re.sub(r"[-.]", "_", sysconfig.get_platform())

METADATA = f"""\
Metadata-Version: 2.1
Name: rowmerge
Version: {VERSION}
Summary: Sparse least squares by parallel row merging
License: BSD-3-Clause
Requires-Python: >=3.10
Requires-Dist: numpy
Requires-Dist: scipy
Description-Content-Type: text/markdown

""".encode() + (ROOT / "README.md").read_bytes()


def information() -> dict[str, bytes]:
    wheel = f"Wheel-Version: 1.0\nGenerator: rowmerge\nRoot-Is-Purelib: false\nTag: {TAG}\n"
    return {f"{INFO}/METADATA": METADATA, f"{INFO}/WHEEL": wheel.encode(),
            f"{INFO}/LICENSE": (ROOT / "LICENSE").read_bytes()}


def record_of(files: dict[str, bytes]) -> bytes:
    def line(name: str) -> str:
        digest = base64.urlsafe_b64encode(hashlib.sha256(files[name]).digest()).decode().rstrip("=")
        return f"{name},sha256={digest},{len(files[name])}\n"

    return "".join([*map(line, files), f"{INFO}/RECORD,,\n"]).encode()


def values_of(settings: Settings, key: str) -> list[str]:
    for unknown in set(settings or {}) - {"configure", "build-dir"}:
        raise SystemExit(f"rowmerge: the setting {unknown!r} is neither 'configure' nor 'build-dir'")
    value = (settings or {}).get(key, [])
    return [value] if isinstance(value, str) else value


def prepare_metadata_for_build_wheel(metadata_directory: str, config_settings: Settings = None) -> str:
    Path(metadata_directory, INFO).mkdir(exist_ok=True)
    for name, content in information().items():
        Path(metadata_directory, name).write_bytes(content)
    return INFO


def build_wheel(wheel_directory: str, config_settings: Settings = None, metadata_directory: str | None = None) -> str:
    package = ROOT / "src/bindings/python/rowmerge"
    files = {f"rowmerge/{path.name}": path.read_bytes()
             for path in [*sorted(package.glob("*.py")), package / "py.typed"]}
    arguments = [word for value in values_of(config_settings, "configure") for word in shlex.split(value)]
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path([scratch, *values_of(config_settings, "build-dir")][-1], NAME).resolve()
        library = build_library(folder, arguments)
        files[f"rowmerge/{library.name}"] = library.read_bytes()
    files |= information()
    files[f"{INFO}/RECORD"] = record_of(files)

    wheel = Path(wheel_directory, f"{NAME}-{TAG}.whl")
    with zipfile.ZipFile(wheel, "w") as archive:
        for name, content in files.items():
            entry = zipfile.ZipInfo(name)
            entry.external_attr = 0o100644 << 16
            archive.writestr(entry, content, zipfile.ZIP_DEFLATED)
    return wheel.name


def build_sdist(sdist_directory: str, config_settings: Settings = None) -> str:
    sdist = Path(sdist_directory, f"{NAME}.tar.gz")
    with tempfile.TemporaryDirectory() as scratch, tarfile.open(sdist, "w:gz") as archive:
        folder = Path(scratch, NAME)
        copy_sources(folder)
        generate_configure(folder)
        (folder / "PKG-INFO").write_bytes(METADATA)
        archive.add(folder, NAME, filter=lambda entry: None if "autom4te.cache" in entry.name else entry)
    return sdist.name
