"""The heights of two points, from three measurements: x0 = 10.0, x1 - x0 = 2.0 and x1 = 12.3."""
import scipy.sparse as sp

import rowmerge

A = sp.csr_matrix([[1, 0], [-1, 1], [0, 1]])
solution = rowmerge.lstsq(A, [10.0, 2.0, 12.3])
print("{:.2f} {:.2f}".format(*solution.x))  # 10.10 12.20
