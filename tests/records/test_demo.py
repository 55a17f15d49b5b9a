from datetime import date

import numpy as np
import pytest

from reservoirs.records import demo_record, read_bytes


@pytest.fixture(scope="module")
def demo():
    return demo_record().frame


def test_it_is_labelled_and_complete(demo):
    record = demo_record()
    assert (record.name, record.synthetic) == ("Demonstration reservoir (synthetic)", True)
    assert (record.first, record.last) == (date(2000, 10, 1), date(2020, 9, 30))
    assert demo.shape == (7305, 6)
    assert demo.notna().all().all()


def test_water_balance_closes(demo):
    net_af = (demo.inflow_cfs - demo.outflow_cfs - demo.evaporation_cfs) * 86400 / 43560
    assert (demo.storage_af.diff() - net_af).abs().max() <= 0.5


def test_releases_keep_folsoms_rules(demo):
    assert demo.outflow_cfs.between(500, 35_000).all()
    assert demo.outflow_cfs.clip(upper=8600).diff().abs().max() <= 1500
    assert demo.storage_af.between(100_000, demo.top_of_conservation_af).all()


def test_springs_range_from_dry_to_wet_and_leave_the_turbines_room(demo):
    spring = demo.outflow_cfs[demo.index.month.isin([4, 5, 6])]
    means = spring.groupby(spring.index.year).mean()
    assert means.min() < 2000 < 6000 < means.max() < 8600


def test_inflow_has_folsoms_seasons(demo):
    monthly = np.log(demo.inflow_cfs.resample("MS").mean())
    expected = [7.99, 8.24, 8.51, 8.54, 8.41, 7.86, 7.42, 7.35, 7.20, 6.78, 7.07, 7.88]
    assert monthly.groupby(monthly.index.month).mean().tolist() == pytest.approx(expected, abs=0.3)


def test_release_can_be_learnt_but_not_perfectly(demo):
    from scipy.spatial import KDTree

    angle = 2 * np.pi * demo.index.day_of_year / 365.25
    inputs = np.c_[demo.inflow_cfs / 8e3, demo.storage_af.shift().bfill() / 2e5]
    inputs = np.c_[inputs, np.sin(angle), np.cos(angle)]
    release, split = demo.outflow_cfs.to_numpy(), 5000
    predicted = release[KDTree(inputs[:split]).query(inputs[split:], k=8)[1]].mean(axis=1)
    nse = 1 - np.mean((predicted - release[split:]) ** 2) / release[split:].var()
    assert 0.7 < nse < 0.99


def test_it_stays_synthetic_through_a_plain_csv():
    for record in (demo_record(), demo_record().between("2015-04-01", "2015-04-10")):
        text = record.to_csv()
        again = read_bytes(text.encode(), "mine.csv")
        assert text.startswith("date,inflow_cfs,")
        assert (again.synthetic, again.name) == (True, record.name)
        assert again.frame.equals(record.frame)


def test_a_caller_cannot_alter_it():
    frame = demo_record().frame
    frame.iloc[0, 0] = -1
    assert demo_record().frame.iloc[0, 0] > 0
