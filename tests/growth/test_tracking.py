import numpy as np
import pytest
from scipy import optimize, special, stats

from benchmarks.growth_accuracy import tracking_coverage
from tests.support import cautions, run_studies
from wearline.core.errors import InputError
from wearline.growth import track

TIMES = np.array([2, 5, 11, 19, 36, 50, 88, 120, 190, 260.0])


def run(root, text, **params):
    (root / "log.csv").write_text(text)
    return run_studies(root, growth={"g": {"data": "log.csv"} | params})["growth.g"]


@pytest.mark.parametrize(
    ("name", "end", "published"),
    [
        ("mil_hdbk_189_27", 300, ("0.716339", "0.453842", "15.511")),
        ("system_growth_22", None, ("0.61421", "0.42394", "45.883")),
    ],
)
def test_against_published_estimates(reference, tmp_path, name, end, published):
    study = {"data": reference / "growth" / f"{name}.csv", "end_time": end}
    result = run_studies(tmp_path, growth={"g": study})["growth.g"]["tracking"]
    for key, text in zip(("beta", "lambda", "mtbf"), published, strict=True):
        assert round(result[key], len(text.split(".")[1])) == float(text)


@pytest.mark.parametrize("time_terminated", [True, False])
def test_bounds_cover_the_truth(time_terminated):
    assert all(0.845 < share < 0.98 for share in tracking_coverage(time_terminated, 300))  # 90 % − 3 SE


def test_failure_terminated_bounds_against_the_sampled_pivot():
    rng, fit = np.random.default_rng(0), track(TIMES)
    pivot = rng.gamma(10, size=400_000) * rng.gamma(9, size=400_000) / 100
    assert fit.mtbf_bounds == pytest.approx(fit.mtbf / np.quantile(pivot, [0.95, 0.05]), rel=0.005)


def test_fit_statistic_against_scipy():
    fit = track(TIMES, 300)
    expected = stats.cramervonmises((TIMES / 300) ** fit.beta_unbiased, "uniform").statistic
    assert fit.cramer_von_mises == pytest.approx(expected)
    assert fit.fit_p_value > 0.2


@pytest.mark.parametrize("factor", [1e-6, 1e9])
def test_results_ignore_units_and_order(factor):
    plain, scaled = track(TIMES, 300), track(TIMES[::-1] * factor, 300 * factor)
    assert scaled.beta_bounds == pytest.approx(plain.beta_bounds)
    assert np.array(scaled.mtbf_bounds) / factor == pytest.approx(plain.mtbf_bounds)


def test_two_bursts_are_a_poor_fit(tmp_path):
    summary = run(tmp_path, "hours\n" + "\n".join(map(str, [*range(10, 25), *range(900, 915)])))
    assert "do not follow one growth curve" in cautions(summary)[0]


def test_dates_give_the_same_as_hours(tmp_path):
    dates = "\n".join(str(np.datetime64("2025-01-01") + int(day)) for day in TIMES)
    params = {"start_date": "2025-01-01", "end_time": "2025-10-28", "time_unit": "hours"}
    result = run(tmp_path, "date\n" + dates, **params)["tracking"]
    assert result["end_time"] == pytest.approx(300 * 24)
    assert result["beta"] == pytest.approx(10 / np.log(300 / TIMES).sum())


@pytest.mark.parametrize(
    ("text", "params", "message"),
    [
        ("hours\n1\n2\n", {}, "from 2 failures"),
        ("hours\n5\n5\n5\n", {}, "no trend"),
        ("hours\n1\n0\n3\n", {}, "row 3"),
        ("hours\n1\n2\n9\n", {"end_time": 5}, "row 4.*end_time"),
        ("hours\n1\n2\n9\n", {"end_time": -5}, "above 0"),
        ("hours,failed\n1,1\n2,0\n9,1\n", {}, "survivors"),
        ("hours,failures\n100,9\n100,5\n80,2\n", {}, "row 3.*lengths"),
        ("hours,failures\n100,9\n200,0\n300,0\n", {}, "failures in two"),
        ("hours,failures so far\n100,9\n200,14\n300,16\n", {}, "columns.count"),
        ("hours,failures\n1,9\n2,14\n3,16\n4,19\n", {}, "running totals"),
        ("hours,event\n1,leak\n2,leak\n9,End of test\n", {}, "row 4.*end_time"),
        ("gap,other\n1,1\n", {}, "neither"),
        ("hours\n1\n2\n9\n", {"plan": [{"tests": 5}]}, "needs a table of causes"),
        ("date\n2025-01-01\n2025-02-01\n2025-04-01\n", {"time_unit": "days"}, "start_date"),
    ],
)
def test_bad_records_are_refused(tmp_path, text, params, message):
    with pytest.raises(InputError, match=message):
        run(tmp_path, text, **params)


@pytest.mark.parametrize("heading", ["time_between_failures", "TBF (h)", "hours since last failure"])
def test_times_between_failures_are_not_read_as_cumulative(tmp_path, heading):
    with pytest.raises(InputError, match="times between failures"):
        run(tmp_path, f"{heading}\n10\n20\n30\n60\n")


def test_a_running_number_counts_failures_only_if_params_say_so(tmp_path):
    log = "n,hours\n1,10\n2,30\n3,60\n4,120\n"
    with pytest.raises(InputError, match="seems to number the rows"):
        run(tmp_path, log)
    assert run(tmp_path, log, columns={"ignore": ["n"]})["tracking"]["failures"] == 4
    counted = run(tmp_path, log, columns={"count": "n"})
    assert counted["tracking"]["failures"] == 10
    assert any("totals of periods" in each for each in counted["warnings"])


@pytest.mark.parametrize(("counts", "end"), [([10, 6, 4, 3], None), ([13, 0, 1, 1], 600)])
def test_totals_by_period_against_a_direct_poisson_likelihood(tmp_path, counts, end):
    rows = "".join(f"{100 * period},{count}\n" for period, count in enumerate(counts, 1))
    result = run(tmp_path, "Hours,No. of failures\n" + rows, end_time=end)["tracking"]
    edges, seen = np.array([0, 100, 200, 300, 400] + [end] * bool(end)), counts + [0] * bool(end)

    def deviance(beta, mtbf):
        expected = edges[-1] / (beta * mtbf) * np.diff((edges / edges[-1]) ** beta)
        return -2 * stats.poisson.logpmf(seen, expected).sum()

    best = optimize.minimize(lambda logs: deviance(*np.exp(logs)), [0, 3])
    assert [result["beta"], result["mtbf"]] == pytest.approx(np.exp(best.x), rel=1e-4)
    for side in ("lower", "upper"):
        beta, mtbf = result[f"beta_{side}"], result[f"mtbf_{side}"]
        for held in (lambda x, b=beta: deviance(b, np.exp(x)), lambda x, m=mtbf: deviance(np.exp(x), m)):
            least = optimize.minimize_scalar(held, bounds=(-4, 8)).fun
            assert least - best.fun == pytest.approx(stats.chi2.ppf(0.9, 1), abs=0.005)


def test_totals_that_dip_and_rise_are_a_poor_fit(tmp_path):
    assert run(tmp_path, "hours,failures\n10,20\n20,2\n30,3\n40,25\n")["tracking"]["fit_p_value"] < 0.001


@pytest.mark.parametrize(
    ("heading", "counts"), [("failures", [13, 16, 5, 8, 7]), ("Cum. failures", [13, 29, 34, 42, 49])]
)
def test_totals_against_crows_equation_for_grouped_data(tmp_path, heading, counts):
    rows = "".join(f"{20 * period},{count}\n" for period, count in enumerate(counts, 1))
    powers = (np.arange(6) / 5) ** run(tmp_path, f"hours,{heading}\n{rows}")["tracking"]["beta"]
    slopes = np.diff(special.xlogy(powers, np.arange(6) / 5)) / np.diff(powers)
    assert slopes @ [13, 16, 5, 8, 7] == pytest.approx(0, abs=1e-5)
