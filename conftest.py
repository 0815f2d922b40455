"""Settings that the tests, their kernels and the lessons under nbval all inherit."""

import os

os.environ["TQDM_DISABLE"] = "1"  # or a slow machine would add progress bars to the outputs
os.environ["OPENBLAS_NUM_THREADS"] = "1"  # the tests already use every core
