"""Time one fit from Python. Arguments: a file of doubles by rows, its columns, the run folder."""

import os
import sys
import time

import numpy as np
import pandas as pd

import wishbone


def main(file: str, columns: int, out: str) -> None:
    values = np.fromfile(file, dtype="<f8").reshape(-1, columns)
    frame = pd.DataFrame(values, columns=[f"x{j + 1}" for j in range(columns)])
    wall, cpu = time.perf_counter(), sum(os.times()[:4])
    edges = wishbone.fit(frame, seed=1, draws=200, warmup=100, out=out).edges
    wall, cpu = time.perf_counter() - wall, sum(os.times()[:4]) - cpu
    print(f"wall,cpu,pairs\n{wall},{cpu},{len(edges)}")


if __name__ == "__main__":
    main(sys.argv[1], int(sys.argv[2]), sys.argv[3])
