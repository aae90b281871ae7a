import threading

import numpy as np

from vadgui.dsp.cache import Cache


class Owner:
    pass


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
