"""Replays measured tasks on any number of cores, under the rules of the library's own scheduler.

A job is a subtree or a front of the tree, with all its tiles. A core that starts a job owns it to the end, and
waits when the job has nothing ready. Any other free core stays with its last job while that has work, then starts
the job with the longest remaining path, and only then helps the job that has asked for longest. Within a job the
task with the longest remaining path goes first, which stands for the leftmost tile.

Each task takes its measured time, so contention for memory and for the queues is left out.
"""
import heapq
from bisect import bisect_left
from collections import Counter, defaultdict
from collections.abc import Sequence

from taskgraph import Task


def jobs_of(tasks: Sequence[Task]) -> list[int]:
    """A job's fronts are consecutive and it is known by its last. Outside the merges, each task is a job."""
    lasts = sorted({task.front for task in tasks if task.kind in ("subtree", "front")})
    return [lasts[bisect_left(lasts, task.front)] if task.phase == "merge" and task.front >= 0 else -1 - index
            for index, task in enumerate(tasks)]


class Machine:
    def __init__(self, tasks: Sequence[Task], cores: int) -> None:
        self.tasks = tasks
        self.job = jobs_of(tasks)
        self.waiting = [len(task.after) for task in tasks]
        self.followers: list[list[int]] = [[] for _ in tasks]
        self.remaining = [task.duration for task in tasks]
        for index in reversed(range(len(tasks))):
            for earlier in tasks[index].after:
                self.followers[earlier].append(index)
                self.remaining[earlier] = max(self.remaining[earlier], tasks[earlier].duration + self.remaining[index])
        self.unfinished = Counter(self.job)
        self.ready: dict[int, list[tuple[float, int]]] = defaultdict(list)  # by job
        self.new_jobs: list[tuple[float, int]] = []
        self.asking: dict[int, None] = {}  # the started jobs with ready tasks, oldest first
        self.owner_is_idle: dict[int, bool] = {}  # by started job
        self.running: list[tuple[float, int, bool]] = []  # end, task, whether by the owner
        self.free = cores
        self.now = 0.0

    def release(self, index: int) -> None:
        job = self.job[index]
        if job in self.owner_is_idle:
            self.asking.setdefault(job)
        elif not self.ready[job]:
            # Every job that is no part of the tree comes from a plain loop, and those go in order.
            heapq.heappush(self.new_jobs, (-self.remaining[index] if self.tasks[index].front >= 0 else index, job))
        heapq.heappush(self.ready[job], (-self.remaining[index], index))

    def start(self, job: int, by_owner: bool) -> None:
        index = heapq.heappop(self.ready[job])[1]
        heapq.heappush(self.running, (self.now + self.tasks[index].duration, index, by_owner))
        if by_owner:
            self.owner_is_idle[job] = False
        else:
            self.free -= 1
        if self.ready[job]:
            self.asking.setdefault(job)
        else:
            self.asking.pop(job, None)

    def employ_free_cores(self) -> None:
        while self.free and self.new_jobs:
            self.free -= 1
            self.start(heapq.heappop(self.new_jobs)[1], True)
        while self.free and self.asking:
            self.start(next(iter(self.asking)), False)

    def finish_next(self) -> None:
        self.now, index, by_owner = heapq.heappop(self.running)
        job = self.job[index]
        for follower in self.followers[index]:
            self.waiting[follower] -= 1
            if not self.waiting[follower]:
                self.release(follower)
        self.unfinished[job] -= 1
        self.owner_is_idle[job] |= by_owner
        self.free += (not by_owner) + (not self.unfinished[job])
        if self.ready[job] and self.owner_is_idle[job]:
            self.start(job, True)
        if self.ready[job] and not by_owner:
            self.start(job, False)


def simulate(tasks: Sequence[Task], cores: int) -> float:
    """The seconds until all is done."""
    machine = Machine(tasks, cores)
    for index, task in enumerate(tasks):
        if not task.after:
            machine.release(index)
    machine.employ_free_cores()
    while machine.running:
        machine.finish_next()
        machine.employ_free_cores()
    assert not any(machine.unfinished.values()), "the tasks wait for each other"
    return machine.now
