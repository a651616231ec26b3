"""Made-up calibration problems whose indices have a closed form, and a workspace that has some."""

import math

from portcal import shipped

CAISSON = shipped.DATA / "examples" / "caisson.toml"
STORMS = shipped.DATA / "examples" / "storm_peaks.csv"

_LOGNORMAL = """
name = "<b>=1+1 $x$"
limit_state = "z * R - S"
design_rule = "gamma_r * z * R - Gamma_S * S"
design_parameter = {{ name = "z", low = 0.001, high = {high} }}
target_beta = {target}
{cases}
[factors]
gamma_r = {{ value = 0.9, free = {is_resistance_free} }}
Gamma_S = {{ value = 1.2, free = true }}
[variables]
R = {{ law = "lognormal", mean = 1, cv = 0.1 }}
S = {{ law = "lognormal", mean = "load_mean", cv = "load_cov" }}
"""
ONE_CASE = 'case = [{ name = "Only", load_mean = 2, load_cov = 0.3 }]'


def write_problem(path, cases=ONE_CASE, target=2, high=100, is_resistance_free="false"):
    stated = {"cases": cases, "target": target, "high": high}
    text = _LOGNORMAL.format(**stated, is_resistance_free=is_resistance_free)
    path.write_text(text, encoding="utf-8")
    return path


def _moments(load_cov):
    """Give the mean and spread of ln(R / S), when both have a mean of 1."""
    of_r, of_s = math.log1p(0.1**2), math.log1p(load_cov**2)
    return (of_s - of_r) / 2, math.sqrt(of_r + of_s)


def exact_beta(factor, load_cov=0.3):
    shift, spread = _moments(load_cov)
    return (math.log(factor / 0.9) + shift) / spread


def exact_factor(beta, load_cov=0.3):
    shift, spread = _moments(load_cov)
    return 0.9 * math.exp(beta * spread - shift)


def with_problems(built_once, seismic_run):
    """Give a workspace that has run `beam`, the unsolvable `narrow` and the shipped problem."""

    def build(new):
        narrow = write_problem(new.path / "narrow.toml", high=3)
        new.ingest([write_problem(new.path / "beam.toml"), narrow])
        new.run("calibration", report=False, workers=1)

    return built_once("problems", build, on=seismic_run)
