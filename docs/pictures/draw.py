"""Redraws the manual's pictures from runs of the shipped studies; needs chromium: python docs/pictures/draw.py"""

import json
import shutil
import tempfile
from pathlib import Path

import numpy as np
import openmdao.api as om
from matplotlib.figure import Figure
from PIL import Image
from playwright.sync_api import sync_playwright

import uav_mdo as um
from uav_mdo.cli import main as command

HERE = Path(__file__).parent
ENERGY = "data:margin:energy"
FLIGHTS = 200_000
TARGETS = "0.3,0.2,0.1,0.05,0.02,0.01,0.005,0.002,0.001"
QUIET = ["--disable-gpu", "--disable-quic", "--disable-background-networking", "--disable-component-update"]
GREY, BLUE, RED = "#6b7280", "#1f6fb2", "#c8372d"


def results_of(*arguments):
    with tempfile.TemporaryDirectory() as folder:
        if status := command([*arguments, "--out", folder]):
            raise SystemExit(status)
        return json.loads(Path(folder, "results.json").read_text(encoding="utf-8"))


def energy_left(design, random):
    """Sizes one vehicle, and flies it once for each draw of the study's lognormal inputs. In W h."""
    sized = om.Problem(reports=False)
    sized.model.add_subsystem("sizing", um.QuadrotorSizing(), promotes=["*"])
    sized.setup()
    for name, quantity in design.items():
        sized.set_val(name, quantity["value"], units=quantity["units"])
    sized.run_model()

    flown = om.Problem(reports=False)
    flight = flown.model.add_subsystem("flight", um.QuadrotorFlight(num_nodes=FLIGHTS), promotes=["*"])
    flown.setup()
    known = {meta["prom_name"] for meta in sized.model.sizing.get_io_metadata().values()}
    computed = {meta["prom_name"] for meta in flight.get_io_metadata("output").values()}
    for meta in flight.get_io_metadata("input").values():
        if (name := meta["prom_name"]) in known - computed:
            flown.set_val(name, sized.get_val(name, units=meta["units"]).item(), units=meta["units"])
    generator = np.random.default_rng(0)
    for name, scatter in random.items():
        variance = np.log1p((scatter["std"] / scatter["mean"]) ** 2)
        flown.set_val(name, generator.lognormal(np.log(scatter["mean"]) - variance / 2, np.sqrt(variance), FLIGHTS))
    flown.run_model()
    return flown.get_val(ENERGY, units="W*h")


def draw_flights(axes, mass, margins, name, colour):
    edges = np.arange(-120, 181, 4)
    counts, _ = np.histogram(margins, edges)
    axes.bar(edges[:-1], counts, width=4, align="edge", color=np.where(edges[:-1] < 0, RED, colour).tolist())
    axes.axvline(0, color="black", linewidth=0.8)
    axes.set_title(f"{name}: {mass:.2f} kg", loc="left", color=colour, weight="bold", size=11)
    share = f"{100 * np.mean(margins < 0):.2g} % of flights\nrun out of energy"
    axes.text(0, 0.9, share, transform=axes.transAxes, va="top", color=RED)
    axes.set(yticks=[], xlim=(-150, 180))
    axes.spines[["left", "top", "right"]].set_visible(False)


def draw_price(axes, results, sweep, deterministic_pf):
    points = sweep["sweep"]["points"]
    pf = [deterministic_pf, *(point["value"] for point in points)]
    mass = [results["deterministic"]["objective"], *(point["objective"] for point in points)]
    axes.plot(pf, mass, ".-", color="black", linewidth=1)
    for end, name, colour, side in [(0, "deterministic", GREY, 1), (-1, "reliable", BLUE, -1)]:
        axes.plot(pf[end], mass[end], "o", color=colour, markersize=10)
        place = {"xytext": (12 * side, -4), "textcoords": "offset points", "ha": "left" if side > 0 else "right"}
        axes.annotate(name, (pf[end], mass[end]), color=colour, weight="bold", **place)
    axes.set(xscale="log", xlim=(0.7, 7e-4), xlabel="flights allowed to run out of energy", ylabel="take-off mass (kg)")
    axes.set_xticks([0.5, 0.1, 0.01, 0.001], ["1 in 2", "1 in 10", "1 in 100", "1 in 1,000"])
    axes.minorticks_off()
    axes.grid(alpha=0.25)
    axes.set_title("The lightest drone for each target", loc="left", weight="bold", size=11)
    axes.spines[["top", "right"]].set_visible(False)


def overview(results, sweep):
    figure = Figure(figsize=(9.5, 4), layout="constrained")
    axes = figure.subplot_mosaic([["deterministic", "price"], ["reliable", "price"]], gridspec_kw={"wspace": 0.06})
    lighter, safer = (energy_left(one["design"], results["random"]) for one in (results["deterministic"], results))
    draw_flights(axes["deterministic"], results["deterministic"]["objective"], lighter, "Deterministic design", GREY)
    draw_flights(axes["reliable"], results["objective"]["value"], safer, "Reliable design", BLUE)
    axes["reliable"].set_xlabel("usable energy left on arrival (W h)")
    draw_price(axes["price"], results, sweep, np.mean(lighter < 0))
    return figure


def save(figure, name):
    path = HERE / f"{name}.png"
    figure.savefig(path, dpi=140, facecolor="white")
    shrink(path)


def save_top_of_report(results):
    path = HERE / "report.png"
    with sync_playwright() as playwright:
        tab = playwright.chromium.launch(executable_path=shutil.which("chromium"), args=QUIET).new_page(offline=True)
        tab.set_viewport_size({"width": 1240, "height": 800})
        tab.set_content(um.plots.render_report(results))
        bottom = tab.locator("nav").bounding_box()["y"]
        tab.screenshot(path=path, clip={"x": 0, "y": 0, "width": 1240, "height": bottom})
    shrink(path)


def shrink(path):
    """A palette of 128 colours makes the file a third of the size."""
    Image.open(path).convert("RGB").quantize(128, Image.Quantize.FASTOCTREE).save(path, optimize=True)


def main():
    results = results_of("run", "quadrotor")
    save(overview(results, results_of("sweep", "quadrotor", f"{ENERGY}.pf", TARGETS)), "overview")
    save(um.plots.plot_mass(results), "quadrotor-mass")
    save(um.plots.plot_limit_state(results), "quadrotor-limit-state")
    save(um.plots.plot_sweep(results_of("sweep", "quadrotor", "data:rotor:Cd0.cov", "0.1,0.15,0.2")), "quadrotor-sweep")
    save_top_of_report(results_of("run", "survey"))


if __name__ == "__main__":
    main()
