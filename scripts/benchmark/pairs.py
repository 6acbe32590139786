"""Cuts pairs of frames for Go-ICP from simulated runs."""

from pathlib import Path

import numpy as np
from peer import read_frames
from scipy.spatial.transform import Rotation

RELATED, UNRELATED = 100, 20
WIDEST_GAP = 150  # frames, about 9 m
WIDEST_TURN = np.radians([3, 3, 28])
WIDEST_SHIFT = np.array([4.8, 4.8, 0.8])  # m


def cut_pairs(run: Path, other_forest: Path, folder: Path) -> Path:
    """Each source is brought into its target's frame by the true poses, and then pushed away at random."""
    random = np.random.default_rng(1)
    frames, strangers = read_frames(run / "frames.csv"), read_frames(other_forest / "frames.csv")
    poses = np.loadtxt(run / "truth.tum")
    turns, places = Rotation.from_quat(poses[:, 4:]), poses[:, 1:4]
    folder.mkdir()
    rows = ["pair,overlap"]
    for pair in range(RELATED + UNRELATED):
        first = int(random.integers(len(frames) - WIDEST_GAP))
        last = first + int(random.integers(1, WIDEST_GAP))
        source = turns[first].inv().apply(turns[last].apply(frames[last]) + places[last] - places[first])
        push = Rotation.from_rotvec(random.uniform(-WIDEST_TURN, WIDEST_TURN))
        source = push.inv().apply(source - random.uniform(-WIDEST_SHIFT, WIDEST_SHIFT))
        np.savetxt(folder / f"{pair}-source.xyz", source if pair < RELATED else strangers[pair], fmt="%.3f")
        np.savetxt(folder / f"{pair}-target.xyz", frames[first], fmt="%.3f")
        rows.append(f"{pair},{int(pair < RELATED)}")
    (folder / "truth.csv").write_text("\n".join(rows) + "\n")
    return folder
