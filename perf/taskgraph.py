"""The tasks of a factorization as --trace records them, and their replay on any number of cores."""
import heapq
import json
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path


@dataclass(frozen=True)
class Task:
    kind: str
    thread: int
    start: float  # seconds
    duration: float
    after: tuple[int, ...]  # the tasks it waited for, all earlier in the list


def read_trace(path: Path) -> list[Task]:
    events = sorted((event for event in json.loads(path.read_text())["traceEvents"] if event["ph"] == "X"),
                    key=lambda event: int(event["args"]["id"]))
    place = {event["args"]["id"]: index for index, event in enumerate(events)}
    return [Task(event["name"], event["tid"], 1e-6 * event["ts"], 1e-6 * event["dur"],
                 tuple({place[earlier] for earlier in event["args"]["after"]})) for event in events]


def work(tasks: Sequence[Task]) -> float:
    return sum(task.duration for task in tasks)


def span(tasks: Sequence[Task]) -> float:
    """The measured seconds from the first task's start to the last one's end."""
    return max(task.start + task.duration for task in tasks) - min(task.start for task in tasks)


def critical_path(tasks: Sequence[Task]) -> list[Task]:
    """The chain of dependent tasks that takes longest, from its end to its start."""
    finish: list[float] = []
    for task in tasks:
        finish.append(task.duration + max((finish[earlier] for earlier in task.after), default=0.0))
    path: list[Task] = []
    candidates: Sequence[int] = range(len(tasks))
    while candidates:
        path.append(tasks[max(candidates, key=finish.__getitem__)])
        candidates = path[-1].after
    return path


def simulate(tasks: Sequence[Task], cores: int) -> float:
    """The seconds until all is done, if a free core takes the task that has been ready longest.

    That is a plain queue with no look-ahead. Each task takes its measured time, so contention for memory
    and for the queue itself is left out.
    """
    waiting = [len(task.after) for task in tasks]
    followers: list[list[int]] = [[] for _ in tasks]
    for index, task in enumerate(tasks):
        for earlier in task.after:
            followers[earlier].append(index)
    # Among tasks that become ready together, the measured start gives the order of their creation.
    ready = sorted((0.0, task.start, index) for index, task in enumerate(tasks) if not task.after)
    running: list[tuple[float, int]] = []
    now = 0.0
    while ready or running:
        while ready and len(running) < cores:
            index = heapq.heappop(ready)[-1]
            heapq.heappush(running, (now + tasks[index].duration, index))
        now, finished = heapq.heappop(running)
        for follower in followers[finished]:
            waiting[follower] -= 1
            if not waiting[follower]:
                heapq.heappush(ready, (now, tasks[follower].start, follower))
    return now
