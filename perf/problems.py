"""Problems as folders of files, generated once and kept in a cache."""
import hashlib
import shutil
from dataclasses import astuple
from pathlib import Path
from typing import Any

import numpy as np
import scipy.io
import scipy.sparse as sp

from networks import Array, Recipe, build

PACKED = "problem.bin"  # A and b as packed.h describes


def write_matrix_market(path: Path, data: Any) -> None:
    with path.open("w") as out:
        if sp.issparse(data):
            a = data.tocoo()
            out.write(f"%%MatrixMarket matrix coordinate real general\n{a.shape[0]} {a.shape[1]} {a.nnz}\n")
            entries = zip((a.row + 1).tolist(), (a.col + 1).tolist(), a.data.tolist())
            out.writelines("%d %d %.17g\n" % entry for entry in entries)
        else:
            out.write(f"%%MatrixMarket matrix array real general\n{len(data)} 1\n")
            out.writelines("%.17g\n" % value for value in data.tolist())


def read_vector(path: Path) -> Array:
    """A one-column Matrix Market array."""
    lines = [line for line in path.read_text().splitlines() if line and not line.startswith("%")]
    return np.array(lines[1:], dtype=float)


def write_packed(path: Path, a: sp.spmatrix, b: Array) -> None:
    a = sp.csc_matrix(a)
    a.sum_duplicates()
    with path.open("wb") as out:
        np.concatenate([[*a.shape, a.nnz], a.indptr, a.indices]).astype(np.int64).tofile(out)
        np.concatenate([a.data, b]).astype(np.complex128 if np.iscomplexobj(a) else np.float64).tofile(out)


def store(folder: Path, arrays: dict[str, Any]) -> None:
    """Write a problem's folder whole or not at all, so that an interrupted run leaves the cache good."""
    partial = folder.with_name(folder.name + ".partial")
    shutil.rmtree(partial, ignore_errors=True)
    partial.mkdir(parents=True)
    for name, data in arrays.items():
        write_matrix_market(partial / f"{name}.mtx", data)
    write_packed(partial / PACKED, arrays["A"], arrays["b"])
    shutil.rmtree(folder, ignore_errors=True)
    partial.rename(folder)


def generated(cache: Path, recipe: Recipe) -> Path:
    folder = cache / "-".join(str(field) for field in astuple(recipe))
    if not folder.exists():
        store(folder, build(recipe))
    return folder


def matrix_file(folder: Path, name: str) -> Path | None:
    return next((path for path in (folder / f"{name}.mtx", folder / f"{name}.mtx.gz") if path.is_file()), None)


def problem_folders(folder: Path) -> list[Path]:
    """The folder itself if it holds A and b, or else those of its subfolders that do."""
    def is_problem(path: Path) -> bool:
        return all(matrix_file(path, name) for name in "Ab")

    if is_problem(folder):
        return [folder.resolve()]
    return sorted(filter(is_problem, folder.glob("*")), key=lambda path: path.name.lower())


def imported(cache: Path, source: Path) -> Path:
    """The problem in `source`, one of problem_folders. The cache knows it by its files' contents."""
    files = [path for path in (matrix_file(source, name) for name in "Ab") if path]
    digest = hashlib.sha256(b"".join(path.read_bytes() for path in files)).hexdigest()
    folder = cache / f"{source.name}-{digest[:12]}"
    if not folder.exists():
        a, b = map(scipy.io.mmread, files)
        store(folder, {"A": sp.coo_matrix(a), "b": (b.toarray() if sp.issparse(b) else b)[:, 0]})
    return folder
