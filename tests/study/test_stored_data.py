"""A fishery and the options of its fit keep every field when a study file stores them."""

import json
from dataclasses import fields

import numpy as np
import pytest
import yaml

import fishmort
from fishmort.mortality.methods.catalogue import METHODS
from fishmort.mortality.options import AllOptions, FitOptions
from fishmort.readers.fishery import Fishery
from fishmort.study.config import resolve
from fishmort.study.models.own_data.stored_fishery import StoredFishery

COUNTS = np.arange(24.0).reshape(2, 3, 4)
FISHERY = Fishery(
    counts=COUNTS,
    effort=COUNTS[..., 1],
    fleets=["trawl", "line"],
    years=np.array([2001, 2002, 2003]),
    year_labels=["2001/02", "2002/03", "2003/04"],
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


OPTIONS = AllOptions(
    catch_unit="kg",
    ages=(2, np.inf),
    years=(-np.inf, 2003),
    plus_group=True,
    no_plus_group=True,
    sample_size=80,
    column={"age": "Final"},
    where={"Sex": ["F", "M"]},
    missing=["99"],
    by=["Gear"],
    age_length_key=True,
    sheet={"effort": ["Trips"]},
    catch_at_age=True,
    first_year=2001,
    first_age=1,
    ageing_cv=0.1,
    catch_cv=0.2,
    longevity=7.7,
    prior=[0.7, 0.3],
    timing={"": 0.5, "bts": 0.7},
    survey_plus_group=["bts"],
    drop_survey=["sns"],
    fbar=(2, 4),
    m_shape="lorenzen",
    spr=30,
    closed=[(1992, 1997)],
    selectivity=[0.1, 0.5, 1, 1],
    blocks=[2002],
    widths=[1.5],
    unweighted=True,
    fix={"q": 2e-4},
    bound={"M": (0.1, np.inf)},
    retro=1,
    compare=False,
)
STATE_SPACE = METHODS["state_space"]


def through_a_study_file(options):
    settings = StoredFishery.of("name", FISHERY, options).as_settings()
    study = resolve({"model": "fitted", "settings": yaml.safe_load(yaml.safe_dump(settings))})
    return resolve(json.loads(json.dumps(study.document, allow_nan=False))).scenarios[0].settings.stored


def test_a_study_file_gives_back_every_field_of_a_fishery():
    again = through_a_study_file(FitOptions(traits=STATE_SPACE.traits)).as_read()
    for each in fields(Fishery):
        assert getattr(FISHERY, each.name) is not each.default, "give a new field a value in FISHERY"
        if each.name not in SETTLED:
            np.testing.assert_array_equal(getattr(again, each.name), getattr(FISHERY, each.name))


@pytest.mark.parametrize("name", [each.name for each in fields(AllOptions)])
def test_a_study_file_gives_back_every_option(name):
    assert name in OPTIONS.stated(), "give a new option a value in OPTIONS"
    options = FitOptions(traits=STATE_SPACE.traits, **{name: getattr(OPTIONS, name)})
    assert through_a_study_file(options).options_for(STATE_SPACE) == options


def test_an_option_that_is_misspelt_in_a_study_file_is_named():
    settings = StoredFishery.of("name", FISHERY, FitOptions(traits=STATE_SPACE.traits)).as_settings()
    settings["fishery"]["options"] = {"retros": 2}
    with pytest.raises(fishmort.InputError, match=r"retros is no option of a fit\. Did you mean retro"):
        resolve({"model": "fitted", "settings": settings})


def test_no_field_keeps_a_year_or_a_fleet_that_was_cut():
    for axis, size in ("year", 3), ("fleet", 2):
        part = FISHERY.part(axis, np.array([1]))
        assert [each.name for each in fields(part) if size in np.shape(getattr(part, each.name))] == []
    assert (part.fleets, part.catch.tolist()) == (["line"], [[14, 18, 22]])
