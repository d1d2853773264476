import numpy as np
import pandas as pd
import pytest

from flexhouse.inputs.files import read_file


@pytest.mark.parametrize(
    ("name", "step_s"),
    [
        ("helsinki-2013.csv", 3600),
        ("helsinki-2015.csv", 3600),
        ("helsinki-2023.csv", 3600),
        ("sweden-2013.csv", 3600),
        ("germany-1min.csv.gz", 60),
    ],
)
def test_years_equal_a_plain_reading(real_data, name, step_s):
    path = real_data / "years" / name
    plain = pd.read_csv(path, index_col="time")
    reading = read_file(path)
    assert (reading.step_s, reading.missing, reading.notes) == (step_s, 0, ())
    assert list(reading.signals) == list(plain)
    edges = pd.Timestamp(plain.index[0]).timestamp() + step_s * np.arange(len(plain) + 1)
    for column, signal in reading.signals.items():
        np.testing.assert_array_equal(signal.edges, edges)
        np.testing.assert_allclose(signal.values, plain[column], rtol=1e-14)


def test_a_year_saved_by_a_finnish_spreadsheet(real_data, tmp_path):
    path = real_data / "years" / "helsinki-2023.csv"
    frame = pd.read_csv(path, index_col="time")
    frame.index = pd.to_datetime(frame.index, utc=True).tz_convert("Europe/Helsinki")
    frame.to_csv(tmp_path / "a.txt", sep=";", decimal=",", date_format="%d.%m.%Y %H.%M", encoding="utf-16")
    saved = read_file(tmp_path / "a.txt", timezone="Europe/Helsinki")
    for column, signal in read_file(path).signals.items():
        np.testing.assert_array_equal(saved.signals[column].edges, signal.edges)
        np.testing.assert_array_equal(saved.signals[column].values, signal.values)
