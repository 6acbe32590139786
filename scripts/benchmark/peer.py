"""Open3D's frame-to-frame ICP chain, the yardstick for whole runs."""

import os
import time
from pathlib import Path

os.environ["OMP_NUM_THREADS"] = "1"  # read when Open3D loads

import numpy as np
import open3d
from numpy.typing import NDArray

Stems = NDArray[np.float64]
GATE_METRES = 1.0
VERSION: str = open3d.__version__


def read_frames(table: Path) -> list[Stems]:
    """Reads a plain table with the columns frame, x, y and perhaps z, sorted by frame."""
    with table.open() as text:
        names = text.readline().strip().split(",")
        wanted = [names.index(name) for name in ("frame", "x", "y", "z") if name in names]
        rows = np.loadtxt(text, delimiter=",", usecols=wanted)
    rows = rows[np.isfinite(rows).all(axis=1)]
    rows = np.pad(rows, ((0, 0), (0, 4 - len(wanted))))
    return [np.ascontiguousarray(stems) for stems in np.split(rows[:, 1:], np.flatnonzero(np.diff(rows[:, 0])) + 1)]


def chain_seconds(frames: list[Stems]) -> float:
    """Times the ICP calls alone, each starting from the step before. Reading and conversion are left out."""
    clouds = [open3d.geometry.PointCloud(open3d.utility.Vector3dVector(stems)) for stems in frames]
    icp = open3d.pipelines.registration.registration_icp
    step = np.eye(4)
    start = time.perf_counter()
    for target, source in zip(clouds, clouds[1:]):
        step = icp(source, target, GATE_METRES, step).transformation
    return time.perf_counter() - start
