#!/usr/bin/python3
"""Times stemslam beside Open3D on the same frames, and prints each figure as a ratio beside its target.

Needs Debian's python3-open3d, python3-scipy and time. docs/speed.md describes the method.
"""

import argparse
import os
import platform
import shutil
import statistics
import subprocess
import sys
import tempfile
from pathlib import Path

from program import CHECKOUT, Program, Timing, has_browser_build, map_in_chromium

try:
    import peer
    from pairs import cut_pairs
except ImportError as missing:
    sys.exit(f"{missing}. Install Debian's python3-open3d and python3-scipy, and run this with /usr/bin/python3.")

FRAMES, METRES = 2800, 170.0  # the paper's run
GIGABYTE = 1e9


def duration(seconds: float) -> str:
    return f"{seconds:.3g} s" if seconds >= 0.9995 else f"{1000 * seconds:.3g} ms"


def print_row(what: str, ours: str, against: str, ratio: float, target: float, at_least: bool = False) -> None:
    met = ratio >= target if at_least else ratio <= target
    bound = f"{'at least' if at_least else 'at most'} {target:g}"
    print(f"| {what} | {ours} | {against} | {ratio:.3g} | {bound} | {'yes' if met else 'NO'} |", flush=True)


def compare(what: str, seconds: float, against: float, target: float) -> None:
    print_row(what, duration(seconds), duration(against), seconds / against, target)


def fastest(timings: list[Timing]) -> Timing:
    return min(timings, key=lambda timing: timing.seconds)


def time_run(program: Program, run: Path, repeat: int, browser: bool) -> float:
    """Prints the rows of one run and returns the seconds of one Open3D call. The contestants take turns."""
    frames = peer.read_frames(run / "frames.csv")
    chains: list[float] = []
    ones: list[Timing] = []
    twos: list[Timing] = []
    sides: list[Timing] = []
    for _ in range(repeat):
        chains.append(peer.chain_seconds(frames))
        ones.append(program.map(run, 1))
        twos.append(program.map(run, 2))
        sides.append(program.map_twice_at_once(run))
    chain, one, two, side = min(chains), fastest(ones), fastest(twos), fastest(sides)
    odometry = min(timing.odometry_seconds for timing in ones)
    name = f"`{run.name}`"
    compare(f"{name}: odometry against Open3D's chain", odometry, chain, 0.25)
    compare(f"{name}: whole `map` against Open3D's chain", one.seconds, chain, 3)
    speedup = one.seconds / two.seconds
    print_row(f"{name}: speed of two threads against one", duration(two.seconds), duration(one.seconds), speedup, 1.4, True)
    each, ceiling = side.seconds / 2, 2 * one.seconds / side.seconds
    print(f"| {name}: speed of two processes against one | {duration(each)} | {duration(one.seconds)} | {ceiling:.3g} | | |")
    if browser:
        compare(f"{name}: Chromium against native", map_in_chromium(run, repeat).seconds, one.seconds, 2)
    return chain / (len(frames) - 1)


def time_pairs(program: Program, pairs: Path, call: float) -> None:
    related, unrelated, right = program.match_seconds(pairs)
    judged = f"{right} of {len(related) + len(unrelated)} pairs rightly accepted or refused"
    compare(f"Go-ICP, median, against one Open3D call ({judged})", statistics.median(related), call, 30)
    if unrelated:
        compare("Go-ICP, slowest unrelated pair, against one Open3D call", max(unrelated), call, 20 * 30)


def compare_lengths(where: str, short: Timing, long: Timing) -> None:
    compare(f"{10 * FRAMES:,} simulated frames against {FRAMES:,}, {where}", long.seconds, short.seconds, 12)
    memory = long.memory_bytes
    print_row(f"Peak memory of the long run, {where}", f"{memory / 1e6:.0f} MB", "1 GB", memory / GIGABYTE, 1)


def time_length(program: Program, short: Path, repeat: int, browser: bool) -> None:
    long = program.simulate("long", 10 * FRAMES, 10 * METRES)
    rounds = [(program.map(short, 1), program.map(long, 1)) for _ in range(repeat)]
    compare_lengths("natively", fastest([first for first, _ in rounds]), fastest([second for _, second in rounds]))
    if browser:
        compare_lengths("in Chromium", map_in_chromium(short, repeat), map_in_chromium(long, repeat))


def processor() -> str:
    info = Path("/proc/cpuinfo")
    lines = info.read_text().splitlines() if info.exists() else []
    return next((line.split(":")[1].strip() for line in lines if line.startswith("model name")), platform.machine())


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("runs", nargs="*", type=Path, help="folders with a frames.csv; by default a simulated run")
    parser.add_argument("--pairs", type=Path, help="a folder of pairs for Go-ICP; by default simulated ones")
    parser.add_argument("--program", type=Path, default=CHECKOUT / "build/native/stemslam")
    parser.add_argument("--repeat", type=int, default=3, help="the fastest of this many counts (default 3)")
    parser.add_argument("--no-browser", action="store_true", help="leave out the Chromium rows")
    parser.add_argument("--no-long", action="store_true", help="leave out the run that is ten times as long")
    arguments = parser.parse_args()
    needed = [arguments.program, *(run / "frames.csv" for run in arguments.runs)]
    for path in needed + ([arguments.pairs / "truth.csv"] if arguments.pairs else []):
        if not path.exists():
            parser.error(f"{path} does not exist")
    if arguments.repeat < 1:
        parser.error("--repeat must be at least 1")
    if shutil.which("time") is None:
        parser.error("GNU time is missing: install Debian's package time")
    return arguments


def main() -> None:
    arguments = parse_arguments()
    browser = not arguments.no_browser and has_browser_build()
    if not browser and not arguments.no_browser:
        print("No Chromium rows: first run scripts/build.sh wasm package", file=sys.stderr)
    print(f"{processor()}, {os.cpu_count()} cores, load {os.getloadavg()[0]:.1f} at the start; Open3D {peer.VERSION}\n")
    print("| What | Time | Against | Ratio | Target | Met |\n|---|---|---|---|---|---|", flush=True)
    with tempfile.TemporaryDirectory() as scratch:
        program = Program(arguments.program.resolve(), Path(scratch))
        simulated = program.simulate("simulated", FRAMES, METRES)
        calls = [time_run(program, run, arguments.repeat, browser) for run in arguments.runs or [simulated]]
        pairs = arguments.pairs or cut_pairs(simulated, program.simulate("other", 200, 50, seed=2), Path(scratch, "pairs"))
        time_pairs(program, pairs, calls[0])
        if not arguments.no_long:
            time_length(program, simulated, arguments.repeat, browser)


if __name__ == "__main__":
    try:
        main()
    except subprocess.CalledProcessError as failure:
        sys.exit(f"{failure}\n{failure.stderr.decode()}")
