"""Ctrl-C during a long call.

Python runs signal handlers only in its main thread, and only between two of its own instructions. So another
thread makes the call while the main one waits, and whatever a handler raises there cancels the call.
"""
import contextvars
import signal
import threading
from collections.abc import Callable
from types import FrameType

from ._library import library


def interruptibly(call: Callable[[], int], raised: list[BaseException]) -> int:
    """Returns call(), or raises the first of `raised`. The call must end soon after that list is filled."""
    statuses: list[int] = []
    if threading.current_thread() is not threading.main_thread() or not delegate(call, statuses, raised):
        statuses.append(call())
    if raised:
        raise raised[0]
    return statuses[0]


def on_this_thread(call: Callable[[], int], raised: list[BaseException]) -> int:
    """As `interruptibly`, for a call whose callbacks must run on the caller's thread.

    Ctrl-C is then handled as a callback begins, where ctypes would swallow the exception. So it is put aside.
    """
    previous = signal.getsignal(signal.SIGINT) if threading.current_thread() is threading.main_thread() else None

    def put_aside(number: int, frame: FrameType | None) -> None:
        try:
            if callable(previous):
                previous(number, frame)
        except BaseException as exception:
            raised.append(exception)
            if frame and frame.f_globals.get("__package__") != __package__:
                raise  # in the user's own function

    if callable(previous):
        signal.signal(signal.SIGINT, put_aside)
    try:
        status = call()
    finally:
        if callable(previous):
            signal.signal(signal.SIGINT, previous)
    if raised:
        raise raised[0]
    return status


def delegate(call: Callable[[], int], statuses: list[int], raised: list[BaseException]) -> bool:
    """False if no thread could be had. The call works on the caller's arrays, so it is always awaited."""
    turn, finished = threading.Lock(), threading.Lock()
    finished.acquire()
    context, most_threads = contextvars.copy_context(), library.omp_get_max_threads()
    over: list[bool] = []

    def work() -> None:
        if not turn.acquire(blocking=False):
            return
        try:
            if library.omp_get_max_threads() != most_threads:  # as threadpoolctl sets it, for one thread alone
                library.omp_set_num_threads(most_threads)
            statuses.append(context.run(call))
        except BaseException as exception:
            raised.append(exception)
        over.append(True)
        finished.release()

    try:
        threading.Thread(target=work, name="rowmerge").start()
    except BaseException as exception:
        if not turn.acquire(blocking=False):
            raised.append(exception)
        elif isinstance(exception, RuntimeError):
            return False
        else:
            raise
    while not over:
        try:
            finished.acquire(timeout=0.1)  # a signal that another thread receives does not end the wait
        except BaseException as exception:
            raised.append(exception)
    return True
