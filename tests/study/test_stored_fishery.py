"""A fishery keeps every field when it is cut, and when a study file stores it."""

from dataclasses import fields

import numpy as np

from fishmort.mortality.methods.catalogue import METHODS, fit_options
from fishmort.readers.fishery import Fishery
from fishmort.study.models.own_data.stored_fishery import StoredFishery

COUNTS = np.arange(24.0).reshape(2, 3, 4)
FISHERY = Fishery(
    counts=COUNTS,
    effort=COUNTS[..., 1],
    fleets=["trawl", "line"],
    years=np.array([2001, 2002, 2003]),
    year_labels=["2001", "2002", "2003"],
    ages=np.arange(1, 5),
    plus_group=True,
    catch=COUNTS[..., 2],
    catch_unit="kg",
    weights=COUNTS[1],
    single_cohort=True,
    catch_at_age=True,
    could_be_samples=False,
    sample_sizes=COUNTS[..., 3],
    oldest=9,
    warnings=["a warning"],
    notes=["a note"],
)
# Reading has used these up, or has refused the fishery, before a study stores it.
SETTLED = {"single_cohort", "catch_at_age", "could_be_samples", "sample_sizes"}


def test_a_study_file_gives_back_every_field_of_a_fishery_and_its_options():
    options = fit_options(
        {"method": "state_space", "ageing_cv": 0.1, "catch_cv": 0.2, "bound": {"M": (0, np.inf)}}
    )
    stored = StoredFishery.model_validate(StoredFishery.of("name", FISHERY, options).as_written())
    for each in fields(Fishery):
        assert getattr(FISHERY, each.name) is not each.default, "give a new field a value in FISHERY"
        if each.name not in SETTLED:
            np.testing.assert_array_equal(getattr(stored.as_read(), each.name), getattr(FISHERY, each.name))
    assert stored.options(METHODS["state_space"]) == options


def test_no_field_keeps_a_year_or_a_fleet_that_was_cut():
    for axis, size in ("year", 3), ("fleet", 2):
        part = FISHERY.part(axis, np.array([1]))
        assert [each.name for each in fields(part) if size in np.shape(getattr(part, each.name))] == []
    assert (part.fleets, part.catch.tolist()) == (["line"], [[14, 18, 22]])
