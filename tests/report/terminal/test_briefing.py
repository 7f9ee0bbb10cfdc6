from tests.report.briefings import FLY, SIZE, figure
from uav_mdo.report import summary_parts
from uav_mdo.results import complete_results


def printed(briefing, status="completed"):
    parts = summary_parts(complete_results({"format": 1, "status": status, "title": "T", "briefing": briefing}))
    return [row for part in parts for row in (part if isinstance(part, list) else [[part.text]])]


def test_figures_are_in_the_units_asked_for_with_their_bands():
    rows = printed(FLY)
    assert ["Hover time", "31 min", "25 to 38 min"] in rows
    assert ["Hover throttle", "60 %", "55 to 66 %"] in rows
    assert ["Chance of finishing", "99.96 %", ""] in rows


def test_the_two_risks_and_the_kinds_of_uncertainty_stay_apart():
    rows = printed(SIZE, "optimal")
    assert ["Early landing", "1 in 100", "1 in 500,000", "1 in 100"] in rows
    assert ["Crash", "under 1 in 25,000", "", ""] in rows
    assert ["Error of a design never flown: energy use 12 %."] in rows
    assert ["Assumed scatter, not measured: headwind 1.5 m/s."] in rows


def test_size_fits_80_columns_and_ends_with_what_to_buy():
    rows = printed(SIZE, "optimal")
    assert rows[-1] == ["Propellers", "4", "18 x 6.1 in"]
    assert ["A weighing", "6.8 kg", "-414 g"] in rows
    assert max(len("  ".join(row)) for row in rows) <= 80


def test_a_mass_with_no_upper_end_may_not_close():
    rows = printed({**SIZE, "figures": [figure("Take-off mass", 12.0, 7.5, None, "kg", "kg")]})
    assert ["Take-off mass", "12 kg", "7.5 kg upwards; may not close"] in rows


def test_a_risk_above_its_target_says_whether_that_is_noise():
    def remark(pf, interval):
        risk = {"name": "a", "label": "Early landing", "pf": pf, "interval": interval, "target_pf": 0.01}
        return next(row[0] for row in printed({**SIZE, "risks": [risk]}) if row[0].startswith("Early landing:"))

    assert "to within sampling error" in remark(0.0103, [0.0099, 0.0107])
    assert "may be sampling error" in remark(0.0107, [0.0103, 0.0111])
    assert "missed" in remark(0.02, [0.019, 0.021])


def test_a_note_names_a_variable_by_its_label():
    briefing = {**SIZE, "notes": ["Missed: 'data:constraint:span'."]}
    results = {"format": 1, "status": "optimal", "title": "T", "labels": {"data:constraint:span": "Span"}}
    parts = summary_parts(complete_results({**results, "briefing": briefing}))
    assert "Missed: Span (data:constraint:span)." in [getattr(part, "text", None) for part in parts]
