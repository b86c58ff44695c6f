"""The tasks of a solve as --trace records them."""
import json
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path


@dataclass(frozen=True)
class Task:
    kind: str
    thread: int
    start: float  # seconds
    duration: float
    after: tuple[int, ...]  # the tasks it waited for, all earlier in the list
    phase: str = ""
    front: int = -1


def read_trace(path: Path) -> list[Task]:
    events = sorted((event for event in json.loads(path.read_text())["traceEvents"] if event["ph"] == "X"),
                    key=lambda event: int(event["args"]["id"]))
    place = {event["args"]["id"]: index for index, event in enumerate(events)}
    return [Task(event["name"], event["tid"], 1e-6 * event["ts"], 1e-6 * event["dur"],
                 tuple({place[earlier] for earlier in event["args"]["after"]}), event["cat"], event["args"]["front"])
            for event in events]


def of_phases(tasks: Sequence[Task], *phases: str) -> list[Task]:
    place = {index: new for new, index in enumerate(i for i, task in enumerate(tasks) if task.phase in phases)}
    return [replace(tasks[index], after=tuple(place[earlier] for earlier in tasks[index].after if earlier in place))
            for index in place]


def work(tasks: Sequence[Task]) -> float:
    return sum(task.duration for task in tasks)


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
