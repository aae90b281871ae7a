"""Background jobs, and the cache that they share."""

import queue
import threading

import numpy as np
import pytest

from vadgui.dsp import blocks
from vadgui.dsp.cache import Cache
from vadgui.workspace import jobs as jobs_module
from vadgui.workspace.jobs import Jobs


class Owner:
    pass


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


def test_blocks_on_several_cores_keep_their_places_and_stop_when_told(monkeypatch):
    monkeypatch.setattr(blocks, "core_count", lambda: 3)
    total, threads, firsts = 40 * blocks.BLOCK_FRAMES + 7, set(), []

    def work(first, stop):
        threads.add(threading.current_thread())
        firsts.append(first)
        return np.arange(first, stop)

    def cancel(share):
        if share > 0.5:
            raise blocks.Cancelled

    assert np.array_equal(blocks.fill_blocks(np.empty(total), work, blocks.quietly), np.arange(total))
    assert threading.current_thread() not in threads
    firsts.clear()
    with pytest.raises(blocks.Cancelled):
        blocks.fill_blocks(np.empty(total), work, cancel)
    assert max(firsts) <= total / 2 and not any(each.is_alive() for each in threads)
    with pytest.raises(ZeroDivisionError):
        blocks.fill_blocks(np.empty(total), lambda _first, stop: 1 / (total - stop), blocks.quietly)


def test_a_paused_waiter_does_not_lock_others_out_of_the_cache():
    cache, owner, values = Cache(), Owner(), []
    computing, paused, served = (threading.Event() for _ in range(3))

    def compute():
        computing.set()
        served.wait(30)
        return "once"

    def pause(_share):
        paused.set()
        values.append(served.wait(5))

    first = threading.Thread(target=cache.get, args=(owner, "slow", compute))
    second = threading.Thread(target=lambda: values.append(cache.get(owner, "slow", lambda: "twice", pause)))
    first.start()
    computing.wait(30)
    second.start()
    paused.wait(30)
    assert cache.get(owner, "other", lambda: 1) == 1
    served.set()
    first.join()
    second.join()
    assert all(values) and values[-1] == "once"


def test_the_cache_drops_the_least_recently_used_to_stay_in_its_bound():
    cache, owner, made = Cache(2000), Owner(), []
    for key in "abacab":
        cache.get(owner, key, lambda key=key: made.append(key) or np.zeros(1000, np.uint8))
        assert cache.size <= 2000
    assert made == list("abcb")
