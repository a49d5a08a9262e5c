"""HDF5 files whose writing is cut short."""

import os
import signal

import numpy as np
import pytest
from run.samples import python

from spin2.io.hdf5 import create_hdf5

# With HDF5's own file driver this prints errors that cannot be caught, and crashes as it exits.
AT_EVERY_SIZE = """
import resource, sys
import numpy as np
from spin2.io.hdf5 import create_hdf5

for size in range(0, 40_000, 1000):
    resource.setrlimit(resource.RLIMIT_FSIZE, (size, resource.RLIM_INFINITY))
    try:
        with create_hdf5(sys.argv[1]) as file:
            file.attrs["text"] = "x" * 5000
            for number in range(5):
                file[f"group/{number}"] = np.ones(1000)
    except OSError as error:
        print(error.strerror)
"""


def test_a_failed_write_is_one_exception_wherever_it_falls(tmp_path):
    done = python("-c", AT_EVERY_SIZE, tmp_path / "out.h5")
    assert (done.returncode, done.stderr, done.stdout) == (0, "", "File too large\n" * 40)


def test_an_interrupt_is_raised_once_the_file_is_closed(tmp_path):
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    with pytest.raises(KeyboardInterrupt), create_hdf5(tmp_path / "out.h5") as file:
        os.kill(os.getpid(), signal.SIGINT)
        file["ones"] = np.ones(10**5)
        reached = True
    assert reached and not file
    assert signal.signal(signal.SIGINT, before) is signal.default_int_handler
