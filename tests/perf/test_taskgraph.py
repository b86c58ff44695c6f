"""The replay, on graphs whose schedules are known."""
import random
import sys
import unittest
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parents[2] / "perf"))
from simulation import simulate  # noqa: E402
from taskgraph import Task, critical_path, of_phases, work  # noqa: E402


def graph(*tasks):
    return [Task(str(index), 0, index, duration, tuple(after)) for index, (duration, *after) in enumerate(tasks)]


class Replay(unittest.TestCase):
    def test_fork_and_join(self):
        tasks = graph([1], [2, 0], [2, 0], [3, 0], [1, 1, 2, 3])
        self.assertEqual([simulate(tasks, cores) for cores in (1, 2, 3, 64)], [9, 7, 5, 5])
        self.assertEqual([task.kind for task in critical_path(tasks)], ["4", "3", "0"])

    def test_a_free_core_starts_a_front_before_it_helps_one(self):
        def merge(kind, front, duration, *after):
            return Task(kind, 0, 0, duration, after, "merge", front)

        tasks = [merge("front", 0, 1), merge("tile", 0, 1, 0), merge("tile", 0, 4, 0), merge("tile", 0, 4, 0),
                 merge("front", 0, 1, 1, 2, 3), merge("front", 1, 2), merge("front", 2, 1, 4, 5)]
        self.assertEqual([simulate(tasks, cores) for cores in (1, 2, 4)], [14, 8, 7])

    def test_phases_keep_their_own_dependencies(self):
        tasks = [Task("a", 0, 0, 1, (), "one"), Task("b", 0, 1, 2, (0,), "two"), Task("c", 0, 3, 4, (0, 1), "two")]
        self.assertEqual([task.after for task in of_phases(tasks, "two")], [(), (0,)])

    def test_grahams_bounds_hold(self):
        rng = random.Random(1)
        tasks = graph(*([rng.randrange(50), *rng.sample(range(index), min(index, rng.randrange(3)))]
                        for index in range(500)))
        path = work(critical_path(tasks))
        for cores in (1, 2, 7, 32, 500):
            self.assertGreaterEqual(simulate(tasks, cores), max(work(tasks) / cores, path))
            self.assertLessEqual(simulate(tasks, cores), (work(tasks) - path) / cores + path)
        self.assertEqual(simulate(tasks, 500), path)


if __name__ == "__main__":
    unittest.main()
