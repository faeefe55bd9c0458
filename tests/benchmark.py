"""Speed and memory, beside their targets, from one run: `make benchmark`. It needs Linux or macOS."""

import os
import subprocess
import sys
import tempfile
import time
from functools import partial
from pathlib import Path

import numpy as np
import plain_loops

import stopping
from stopping.models import farmer


def seconds(work, repeats=3):
    """The median of a few runs."""
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return float(np.median(times))


def command(*arguments, repeats=3):
    """Seconds and peak megabytes of a whole `stopping` process."""
    peaks = []

    def run():
        line = [sys.executable, "-m", "stopping", *map(str, arguments)]
        process = subprocess.Popen(line, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
        _, status, usage = os.wait4(process.pid, 0)
        process.returncode = os.waitstatus_to_exitcode(status)
        if process.returncode:
            raise SystemExit(f"failed: {line}")
        peaks.append(usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10))

    return seconds(run, repeats), max(peaks)


def show(label, figure, target=""):
    print(f"{label:<52}{figure:<34}{target}".rstrip(), flush=True)


def studies(rng):
    buffer = np.empty(10**6)
    unit = seconds(lambda: [rng.standard_exponential(out=buffer) for _ in range(100)])
    show("NumPy draws 10^8 exponentials", f"{unit:.2f} s")
    million, memory = command("compare", "--replications", 10**6)
    show(
        "compare, 10^6 replications",
        f"{million:.2f} s, {million / unit:.1f} x NumPy, {memory:.0f} MB",
        "8 x NumPy",
    )
    alone, _ = command("compare", "--replications", 10**6, "--jobs", 1)
    show("  with --jobs 1", f"{alone:.2f} s, {alone / unit:.1f} x NumPy")
    loop = seconds(lambda: plain_loops.one_path(rng.exponential(120, 170).cumsum()[19:], rng), 50)
    show("  as plain loops, one replication", f"{1000 * loop:.0f} ms, {loop * 10**6 / million:,.0f} x slower")
    large, memory = command("compare", "--replications", 10**7, repeats=1)
    show(
        "compare, 10^7 replications",
        f"{large:.1f} s, {large / million:.1f} x 10^6, {memory:.0f} MB",
        "11 x, 500 MB",
    )
    exact, _ = command("compare", "--exact")
    show("compare --exact", f"{exact:.2f} s, {exact / unit:.1f} x NumPy", "6 x NumPy")
    terms = {"initial": 0, "sample_cost": 20, "budget": 800}
    farm = seconds(lambda: stopping.simulate(stopping.Problem(farmer(), **terms, horizon=100)))
    show("the farmer, 100 replications of every policy", f"{farm:.1f} s", "30 s")


def decisions(rng):
    demand = rng.poisson(50, 100)
    models = {family.__name__: (family(), demand) for family in stopping.advice.FAMILIES.values()}
    models |= {"Trial": (stopping.Trial(), demand % 2), "farmer": (farmer(), demand % 3)}
    for name, (model, data) in models.items():
        taken = seconds(lambda model=model, data=data: model.mean_benefit(model.fit(data)), 50)
        show(f"one decision (fit and MRB), {name}", f"{1000 * taken:.2f} ms")
    for family in stopping.advice.FAMILIES:
        taken = seconds(partial(stopping.advise, demand, model=family, periods=30), 50)
        show(f"advise on 100 observations, {family}", f"{1000 * taken:.1f} ms", "5 ms")


def files(rng):
    from openpyxl import Workbook

    with tempfile.TemporaryDirectory() as folder:
        for rows, suffix in [(10**5, "csv"), (10**6, "csv"), (4 * 10**6, "csv"), (10**6, "xlsx")]:
            file, table = Path(folder, f"demand.{suffix}"), enumerate(rng.gamma(4, 30, rows).round(2))
            if suffix == "csv":
                with file.open("w") as stream:
                    stream.write("id,demand\n")
                    stream.writelines(f"{number},{value}\n" for number, value in table)
            else:
                book = Workbook(write_only=True)
                sheet = book.create_sheet()
                sheet.append(["id", "demand"])
                for row in table:
                    sheet.append(row)
                book.save(file)
            taken, memory = command("advise", file)
            target = "5 s, 500 MB" if rows == 10**6 else ""
            show(f"advise on {rows:,} rows, {suffix}", f"{taken:.1f} s, {memory:.0f} MB", target)


if __name__ == "__main__":
    show("", "measured", "target: at most")
    for part in (studies, decisions, files):
        part(np.random.default_rng(0))
