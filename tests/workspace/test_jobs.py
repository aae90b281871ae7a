"""Background jobs."""

import queue
import threading

import pytest

from vadgui.workspace import jobs as jobs_module
from vadgui.workspace.jobs import Jobs


def finish(jobs, posted):
    while jobs.busy:
        posted.get(timeout=30)()
    jobs.close()


def test_of_the_jobs_that_wait_only_the_newest_runs():
    posted, gate, results = queue.Queue(), threading.Event(), []
    jobs = Jobs(posted.put)
    for number in range(5):
        jobs.submit("key", lambda progress, n=number: (gate.wait(30), progress(0), n)[-1], results.append)
    gate.set()
    finish(jobs, posted)
    assert results == [4]


@pytest.mark.parametrize(("count", "pauses"), [(2, 0), (3, 3)])
def test_jobs_give_way_when_they_outnumber_the_cores(count, pauses, monkeypatch):
    monkeypatch.setattr(jobs_module, "_CORES", 2)
    posted, together, given, results = queue.Queue(), threading.Barrier(count, timeout=30), [], []
    jobs = Jobs(posted.put, lambda: given.append(True))
    for key in range(count):
        jobs.submit(key, lambda progress: (together.wait(), progress(0), together.wait()), results.append)
    finish(jobs, posted)
    assert (len(results), len(given)) == (count, pauses)


def test_urgent_jobs_take_turns_at_the_cores_and_do_not_give_way(monkeypatch):
    monkeypatch.setattr(jobs_module, "_CORES", 2)
    monkeypatch.setattr(jobs_module, "_GRACE_SECONDS", 30)
    posted, pair, inside, given, counts = queue.Queue(), threading.Barrier(2, timeout=30), [], [], []
    jobs, submitted = Jobs(posted.put, lambda: given.append(True)), threading.Event()

    def work(progress):
        inside.append(True)
        submitted.wait(30)
        pair.wait()
        count = len(inside)
        progress(0)
        pair.wait()
        inside.pop()
        return count

    for key in range(6):
        jobs.submit(key, work, counts.append, urgent=True)
    submitted.set()
    finish(jobs, posted)
    assert (counts, given) == ([2] * 6, [])


def test_a_stuck_urgent_job_does_not_keep_the_others_from_starting(monkeypatch):
    monkeypatch.setattr(jobs_module, "_CORES", 1)
    monkeypatch.setattr(jobs_module, "_GRACE_SECONDS", 0.01)
    posted, together, results = queue.Queue(), threading.Barrier(2, timeout=30), []
    jobs = Jobs(posted.put)
    for key in range(2):
        jobs.submit(key, lambda _progress: together.wait(), results.append, urgent=True)
    finish(jobs, posted)
    assert sorted(results) == [0, 1]
