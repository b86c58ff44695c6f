"""The problem's definition in rational arithmetic, on lists of rows."""
from fractions import Fraction


def dot(a, b):
    return sum(x * y for x, y in zip(a, b) if x and y)


def solve_consistent(rows, size):
    """For rows [G H] with a square G: the columns of a solution of G Y = H, and a basis of G's null space."""
    pivots = []
    for j in range(size):
        top = len(pivots)
        found = next((i for i in range(top, size) if rows[i][j]), None)
        if found is None:
            continue
        lead, rows[found] = rows[found], rows[top]
        lead = [entry / lead[j] for entry in lead]
        rows = [[x - row[j] * y if y else x for x, y in zip(row, lead)] if row[j] else row for row in rows]
        rows[top] = lead
        pivots.append(j)
    row_of = dict(zip(pivots, rows))
    solution = [[row_of[j][k] if j in row_of else 0 for j in range(size)] for k in range(size, len(rows[0]))]
    null = [[-row_of[j][free] if j in row_of else Fraction(j == free) for j in range(size)]
            for free in range(size) if free not in row_of]
    return solution, null


def minimise_in_turn(n, sides, levels):
    """Each level is a list of (row, weight, right-hand sides), and is fitted among the best of those before.

    Returns x for each side, and the nullity that each level leaves.
    """
    x = [[Fraction(0)] * n for _ in range(sides)]
    null = [[Fraction(i == j) for j in range(n)] for i in range(n)]
    nullities = []
    for level in levels:
        if level and null:
            images = [[dot(row, v) for row, _, _ in level] for v in null]
            misfits = [[rhs[k] - dot(row, x[k]) for row, _, rhs in level] for k in range(sides)]
            weighted = [[entry * weight for entry, (_, weight, _) in zip(image, level)] for image in images]
            steps, rest = solve_consistent([[dot(w, v) for v in images + misfits] for w in weighted], len(null))
            by_unknown = list(zip(*null))
            x = [[start + dot(step, v) for start, v in zip(side, by_unknown)] for side, step in zip(x, steps)]
            null = [[dot(c, v) for v in by_unknown] for c in rest]
        nullities.append(len(null))
    return x, nullities
