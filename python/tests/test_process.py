"""The package as a guest in someone else's process."""

import multiprocessing
import os
import signal
import subprocess
import sys
import threading

import numpy as np
import pytest

import surfcurv


def test_ctrl_c_from_another_thread_stops_a_call(ball):
    # A background job starts with the signal ignored.
    signal.signal(signal.SIGINT, signal.default_int_handler)
    # The timer fires only if the GIL is free. A call that ran to its end would hold it back for minutes.
    threading.Timer(0.2, os.kill, (os.getpid(), signal.SIGINT)).start()
    with pytest.raises(KeyboardInterrupt):
        surfcurv.refine(*ball, tol=1e-12, max_faces=2e6, method="jet", degree=6, rings=16)
    assert np.allclose(surfcurv.normals(*ball), ball[0], atol=0.01)


@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
def test_a_forked_child_can_work_too(ball):
    expected = surfcurv.normals(*ball)
    with multiprocessing.get_context("fork").Pool(1) as pool:
        assert np.array_equal(pool.apply_async(surfcurv.normals, ball, {"threads": 3}).get(60), expected)


def test_only_the_operators_need_scipy(ball, monkeypatch):
    subprocess.run([sys.executable, "-c", "import sys, surfcurv; assert 'scipy' not in sys.modules"], check=True)
    monkeypatch.setitem(sys.modules, "scipy.sparse", None)
    with pytest.raises(ImportError, match="pip install scipy"):
        surfcurv.operators(*ball)


@pytest.mark.parametrize("arguments, status", [(["--version"], 0), (["info", "missing.ply"], 1), (["nonsense"], 2)])
def test_the_command_keeps_its_exit_status(arguments, status):
    assert subprocess.run([sys.executable, "-m", "surfcurv", *arguments], capture_output=True).returncode == status
