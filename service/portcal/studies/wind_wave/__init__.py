"""Wind and wave loads (Shiraishi and Ueda): N-year maxima and load factors of each station."""

from portcal.numerics.likelihood import LIKELIHOOD_LAWS
from portcal.studies.load_tables import DISTRIBUTION_LABELS, LOAD_TABLES
from portcal.studies.seismic import published
from portcal.studies.study import Study
from portcal.studies.wind_wave import calculation
from portcal.studies.wind_wave.settings import WindWaveSettings

STUDY = Study(
    name="wind_wave",
    position=30,
    tables=(
        *LOAD_TABLES,
        "station_series",
        "wind_years",
        "station_peaks",
        "station_candidates",
        "likelihood_fits",
        "station_curves",
        "station_spikes",
        "station_exclusions",
        "station_trends",
        "earthquake_scatter",
    ),
    select=calculation.select,
    compute=calculation.compute,
    settings=WindWaveSettings,
    files=("sites.csv", published.PAPER.files),
    sheet_sites="report/site_wind_wave.sites",
    kinds=("wind", "waves", "stations"),
    subject_names="report/wind_wave.subject_names",
    labels=DISTRIBUTION_LABELS
    | {f"value.law.{name}": law.label for name, law in LIKELIHOOD_LAWS.items()},
    changed_inputs="report/wind_wave.changed_inputs",
    serious_warnings=(
        "unknown_station",
        "unknown_spike",
        "spike_set_aside",
        "spike_kept",
        "wind_trend",
        "wave_trend",
        "wind_lacks_seasons",
        "wave_lacks_seasons",
        "wind_outlier",
        "wave_outlier",
        "largest_left_out",
        "flagged_larger",
        "dead_gauge",
        "calms_as_gaps",
        "wind_constant",
        "wave_constant",
    ),
)
