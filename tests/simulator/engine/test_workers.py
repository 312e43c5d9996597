"""Further processes take tasks over, and nothing is lost where one fails."""

import operator
import os
import signal
import time

import pytest

from zillmer.simulator.engine.workers import Workers


def other_process(pool):
    pool.enlist(1, os.getpid)
    for _ in range(600):
        if (found := pool.submit(os.getpid).result()) != os.getpid():
            return found
        time.sleep(0.05)
    pytest.fail("no process took a task")


def test_a_process_is_kept_for_the_next_call():
    with Workers(2) as pool:
        first = other_process(pool)
    with Workers(2) as pool:
        assert other_process(pool) == first


def test_one_worker_is_this_process_alone():
    with Workers(2) as pool:
        other_process(pool)
    with Workers(1) as pool:
        pool.enlist(5, os.getpid)
        time.sleep(0.1)
        assert pool.submit(os.getpid).result() == os.getpid()


def test_the_task_of_a_killed_process_is_done_here():
    with Workers(2) as pool:
        os.kill(other_process(pool), signal.SIGTERM)
        assert pool.submit(operator.mul, 6, 7).result() == 42


def test_an_error_in_a_process_is_raised_here():
    with Workers(2) as pool:
        other_process(pool)
        with pytest.raises(ZeroDivisionError):
            pool.submit(operator.truediv, 1, 0).result()
