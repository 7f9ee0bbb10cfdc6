import copy

import numpy as np
import openmdao.api as om
import pytest

import uav_mdo as um
from tests.evaluation.models import equations, solved


def graph(random, limits, inner=None, driver=None, **setup):
    prob = om.Problem(reports=False, driver=driver or um.SORADriver(verify="off"))
    prob.model.add_subsystem("sizing", equations("strength = factor * load", load={"val": 2.0}), promotes=["*"])
    inner = inner or equations("g = strength - load * gust", "h = load * gust**2", load={"val": 2.0})
    prob.model.add_subsystem(
        "reliability", um.ReliabilityComp(model=inner, random=random, limits=limits), promotes=["*"]
    )
    prob.model.add_design_var("factor", lower=1, upper=9)
    prob.model.add_objective("strength")
    prob.model = copy.deepcopy(prob.model)
    prob.setup(**setup)
    return prob


SAFE = [um.Limit("g", lower=0, beta=3)]


def test_output_is_the_margin_left_at_the_target():
    prob = graph({"load": um.Normal(std=0.1)}, SAFE)
    prob.set_val("factor", 2)
    prob.run_model()
    assert prob.get_val("reliability:g")[0] == pytest.approx(4 - 2.3)


def test_own_mean_is_nominal_in_the_sizing_too():
    prob = graph({"load": um.Normal(mean=5, std=0.5)}, SAFE)
    prob.run_model()
    assert prob.get_val("strength")[0] == 5
    assert solved(prob).design["factor"] == pytest.approx(1.3)
    prob.set_val("load", 4)
    with pytest.raises(um.InputError, match="its law has the mean"):
        prob.run_model()


def test_sized_quantity_may_scatter_round_its_value():
    assert solved(graph({"strength": um.Normal(cov=0.1)}, SAFE)).objective == pytest.approx(2 / 0.7)
    with pytest.raises(um.InputError, match=r"sizing\.strength"):
        solved(graph({"strength": um.Normal(mean=3, cov=0.1)}, SAFE))


@pytest.mark.parametrize(
    "limit",
    [
        um.Limit("g", lower=0, pf=1e-3),
        um.Limit("g", lower=0, upper=4, pf=1e-2),
        um.AnyOf(um.Limit("g", lower=0), um.Limit("h", upper=5), pf=1e-3, name="g"),
    ],
)
@pytest.mark.parametrize("method", ["fd", "cs"])
def test_totals_with_moving_correlated_laws(limit, method):
    laws = {"load": um.LogNormal(std=0.3), "gust": um.Weibull(std=0.1), "strength": um.Gumbel(cov=0.05)}
    prob = graph(um.RandomInputs(laws, {("load", "gust"): 0.4}), [limit], force_alloc_complex=True)
    prob.set_val("factor", 2)
    prob.run_model()
    options = {"form": "central", "step": 1e-4} if method == "fd" else {}
    for check in prob.check_totals(
        ["reliability:g"], ["factor", "load", "gust"], method=method, out_stream=None, **options
    ).values():
        exact = check["J_fwd"] if check.get("J_fwd") is not None else check["J_rev"]
        assert exact == pytest.approx(check["J_fd"], rel=1e-5, abs=1e-7)


def test_output_used_further_on_stays_live_under_sora():
    prob = om.Problem(reports=False, driver=um.SORADriver(verify="off"))
    comp = um.ReliabilityComp(model=equations("g = d - u"), random={"u": um.Normal(mean=0, std=1)}, limits=SAFE)
    prob.model.add_subsystem("reliability", comp, promotes_inputs=["d"])
    prob.model.add_subsystem("cost", equations("f = (spare - 2)**2"))
    prob.model.connect("reliability.reliability:g", "cost.spare")
    prob.model.add_design_var("d", lower=0, upper=9)
    prob.model.add_objective("cost.f")
    prob.setup()
    assert solved(prob).design["d"] == pytest.approx(5, abs=1e-3)


def test_two_components_with_units_and_source_indices():
    prob = om.Problem(reports=False, driver=um.SORADriver(verify="off"))
    pair = {"shape": 2, "units": "m"}
    prob.model.add_subsystem("sizing", equations("size = 2 * d", "f = sum(d)", size=pair, d=pair), promotes=["*"])
    for entry, units in enumerate(("cm", "mm")):
        inner = equations("g = size - 100 - u", size={"units": units})
        limit = um.Limit("g", lower=0, beta=2 + entry, name=f"g{entry}")
        prob.model.add_subsystem(
            f"case{entry}", um.ReliabilityComp(model=inner, random={"u": um.Normal(mean=0, std=10)}, limits=[limit])
        )
        prob.model.connect("size", f"case{entry}.size", src_indices=[1 - entry])
    prob.model.add_design_var("d", lower=0, upper=9)
    prob.model.add_objective("f")
    prob.setup()
    assert solved(prob).design["d"] == pytest.approx([0.065, 0.6])
    with pytest.raises(um.InputError, match="choose one with scope="):
        um.assess(prob, {"u": um.Normal(std=10)}, um.Limit("g", lower=0))
    assert um.assess(
        prob, {"u": um.Normal(std=10)}, um.Limit("g", lower=0), "form", scope="case1"
    ).beta == pytest.approx(3, abs=2e-5)


class Switched(om.ExplicitComponent):
    def setup(self):
        self.add_input("u", 0.0)
        self.add_discrete_input("count", 1)
        self.add_output("g")
        self.declare_partials("g", "u", val=-1.0)

    def compute(self, inputs, outputs, discrete_inputs, discrete_outputs):
        outputs["g"] = discrete_inputs["count"] - inputs["u"]


def test_discrete_input_reaches_the_group():
    prob = om.Problem(reports=False)
    prob.model.add_subsystem(
        "r", um.ReliabilityComp(model=Switched, random={"u": um.Normal(std=1)}, limits=SAFE), promotes=["*"]
    )
    prob.setup()
    margins = []
    for count in (1, 5):
        prob.set_val("count", count)
        prob.run_model()
        margins.append(prob.get_val("reliability:g")[0])
    assert np.allclose(margins, [-2, 2])


def test_independent_variable_inside_the_group_follows_the_design():
    inner = om.Group()
    inner.add_subsystem("given", om.IndepVarComp("strength", 50.0), promotes=["*"])
    inner.add_subsystem("margin", equations("g = strength - load", load={"val": 2.0}), promotes=["*"])
    assert solved(graph({"load": um.Normal(std=0.1)}, SAFE, inner)).objective == pytest.approx(2.3)
