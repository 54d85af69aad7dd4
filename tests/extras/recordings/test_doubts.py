"""What a file says of itself is not overruled, or passed over, in silence."""

import numpy as np
import pytest

import drbf
from drbf.extras.recordings import load_positions

TIME = np.arange(4000) / 16000
WAVE = np.cos(2 * np.pi * 1000 * TIME + np.arange(4)[:, None])


@pytest.mark.parametrize("stated", [16000, 16])
def test_a_rate_that_contradicts_the_file(tmp_path, stated, recwarn):
    np.savez(path := tmp_path / "x.npz", x=WAVE, fs=stated)
    drbf.load(path, 4, rate=16000, frequency=1000)
    assert not recwarn
    with pytest.warns(UserWarning, match=f"states a rate of {stated}"):
        drbf.load(path, 4, rate=8000, frequency=1000)


def test_a_column_of_times_in_a_matrix(tmp_path, recwarn):
    np.save(path := tmp_path / "x.npy", np.c_[TIME, WAVE.T])
    x = drbf.load(path, channels="1-4", rate=16000, frequency=1000)
    assert not recwarn and abs(x) == pytest.approx(1, abs=0.01)
    with pytest.warns(UserWarning, match="channel 0 rises like a time"):
        drbf.load(path, channels="0-3", rate=16000, frequency=1000)


@pytest.mark.parametrize("header, last", [("x,y,h", [3, 1, 4]), ("N,E,D", [1, 3, -4])])
def test_a_letter_for_the_height(tmp_path, header, last):
    (path := tmp_path / "p.csv").write_text(f"{header}\n1,2,5\n-2,5,1\n7,1,3\n3,1,4\n")
    assert load_positions(path)[-1] == pytest.approx(last)
