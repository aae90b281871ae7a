from tests.support import white
from vadgui.dsp.pyramid import Pyramid


def test_the_pyramid_keeps_every_peak():
    samples = white(60)
    samples[777777] = 5
    for first, stop in ((0, len(samples)), (700000, 800000), (777700, 777800)):
        places, lows, highs = Pyramid(samples).envelope(first, stop, 500)
        assert highs.max() == 5 and lows.min() <= samples[first:stop].min() and len(places) <= 2000
