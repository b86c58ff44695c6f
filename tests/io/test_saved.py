"""What NumPy and SciPy save is read as they meant it, and names pass through the Python package."""
import csv
import io
import itertools
import tempfile
import unittest
import warnings
import zipfile
from pathlib import Path

import numpy as np
import scipy.sparse as sp

import rowmerge
from rowmerge import Kind


class Pipe(io.BytesIO):
    """A writer cannot go back in it, so it puts each checksum after its member."""

    def seek(self, *arguments):
        raise OSError


class Saved(unittest.TestCase):
    def setUp(self):
        self.rng = np.random.default_rng(1)
        scratch = tempfile.TemporaryDirectory()
        self.addCleanup(scratch.cleanup)
        self.path = Path(scratch.name, "file")

    def read(self, save, *arguments, stream=io.BytesIO, options={}, **keywords):
        save(out := stream(), *arguments, **keywords)
        self.path.write_bytes(out.getvalue())
        return rowmerge.MatrixFile(self.path, **options)

    def test_arrays_of_every_type_and_order(self):
        types = ["b1", "i1", "i2", "i4", "i8", "u1", "u2", "u4", "u8", "f2", "f4", "f8"]
        for kind, end, order in itertools.product(types, "<>", "CF"):
            array = np.frombuffer(self.rng.bytes(35 * int(kind[1])), end + kind).reshape((5, 7), order=order)
            for version in [(1, 0), (3, 0)]:
                file = self.read(np.lib.format.write_array, array, version, options=dict(nan=True, infinite=True))
                with np.errstate(invalid="ignore"):
                    np.testing.assert_array_equal(file.dense(), array.astype(float), err_msg=kind)

    def test_shapes(self):
        for shape, expected in [((), (1, 1)), ((9000,), (9000, 1)), ((0, 3), (0, 3)), ((130, 70), (130, 70))]:
            array = self.rng.standard_normal(shape)
            for file in [self.read(np.save, array), self.read(np.savez, A=array),
                         self.read(np.savez_compressed, data=array)]:
                np.testing.assert_array_equal(file.dense(), array.reshape(expected))

    def test_sparse_formats(self):
        a = sp.random(12, 18, 0.2, random_state=1)
        matrices = [a, a.tocsr(), a.tocsc(), a.todia(), a.T.todia(), a.tobsr((2, 3)), (9 * a).astype(np.int8).tocsr(),
                    sp.csr_matrix((3, 2)), sp.coo_matrix(([1.0, 2], ([0, 0], [1, 1]))),
                    sp.random(300, 2000, 0.25, "csr", random_state=1)]
        for matrix, packed, stream in itertools.product(matrices, [False, True], [io.BytesIO, Pipe]):
            if matrix.nnz < 1000 or not packed:
                file = self.read(sp.save_npz, matrix, compressed=packed, stream=stream)
                np.testing.assert_array_equal(file.dense(), matrix.toarray())

    def test_refusals(self):
        parts = dict(format=b"csr", shape=[1, 2], data=[1.0], indices=[1], indptr=[0, 1])
        self.assertEqual(self.read(np.savez, **parts).shape, (1, 2))
        for change, cause in [(dict(indices=[2]), r"indices\[0\] is 2"), (dict(indptr=[0, 2]), r"indptr\[1\]"),
                              (dict(indptr=[0]), "indptr"), (dict(format=b"lil"), "none of the formats"),
                              (dict(data=[np.inf]), "row 1, column 2"), (dict(shape=[10**9, 2]), "limit"),
                              (dict(data=np.array([{}])), "pickled"), (dict(b=[1]), '"b" beside')]:
            with self.assertRaisesRegex(rowmerge.InputError, cause):
                self.read(np.savez, **(parts | change))
        with self.assertRaisesRegex(rowmerge.InputError, "pickled"):
            self.read(np.save, sp.eye(2))
        with zipfile.ZipFile(self.path, "w") as workbook:
            workbook.writestr("[Content_Types].xml", "")
        self.assertRaisesRegex(rowmerge.InputError, "save the sheet as CSV", rowmerge.MatrixFile, self.path)
        with self.assertRaisesRegex(rowmerge.InputError, "NaN"):
            rowmerge.Problem(1).add_file(self.read(np.save, [np.nan], options=dict(nan=True)), [1])

    def test_progress_cancels(self):
        seen = []
        self.read(np.save, np.ones(9), options=dict(progress=lambda *report: seen.append(report)))
        self.assertEqual((seen[0], seen[-1]), (("read", 0), ("read", 1)))
        with self.assertRaises(rowmerge.Cancelled):
            rowmerge.MatrixFile(self.path, progress=lambda stage, fraction: fraction > 0)
        with self.assertRaises(ZeroDivisionError):
            rowmerge.MatrixFile(self.path, progress=lambda stage, fraction: 1 / fraction)

    def test_names_stay_text(self):
        names = ["=1+1", "-x", "@a", "'+b", 'say "hi"', "a,b;=c", "#7", "12", "\u6c34\U00020bb7", "'s"]
        with open(self.path, "wb") as out:
            rowmerge.write_array(out, np.eye(10), csv=True, row_names=names, column_names=names)
        cells = list(csv.reader(self.path.read_text("utf-8").splitlines()))
        self.assertEqual(cells[0][1:5], ["'=1+1", "'-x", "'@a", "''+b"])
        self.assertEqual(cells[6][0], "a,b;'=c")
        with self.assertWarns(rowmerge.FileWarning):
            file = rowmerge.MatrixFile(self.path)
        self.assertEqual((file.row_names, file.column_names, file.doubts), (names, names, 0))
        problem = rowmerge.Problem(10)
        problem.add_file(file, np.ones(10))
        problem.save(self.path)
        problem = rowmerge.Problem.load(self.path)
        self.assertEqual((problem.names(), problem.names(Kind.EQUATION), problem.names(Kind.CONSTRAINT)),
                         (names, names, None))

    def test_names_in_warnings(self):
        self.path.write_text("east\nnorth\n")
        problem = rowmerge.Problem(2)
        problem.set_names(rowmerge.read_names(self.path))
        problem.add_rows([[1, 0]], [1])
        for bad in [["a"], ["a\nb", "c"], ["a\x1b", "b"], ["a" * 256, "b"], "ab"]:
            self.assertRaises(rowmerge.InputError, problem.set_names, bad)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            problem.solve()
        self.assertIn("undetermined unknowns: 1 (north)", problem.warnings()[0])
        for a in [[1, 0]], [[1j, 0]]:
            with self.assertWarnsRegex(rowmerge.SolutionWarning, r"unknowns: 1 \(north\)"):
                rowmerge.lstsq(a, [1], names=["east", "north"], row_names=["L1"])


if __name__ == "__main__":
    unittest.main()
