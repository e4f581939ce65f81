"""Which kind of data a check is of. Each is imported only when chosen, since it brings its own kernel."""

from fishmort.checking.kinds.kind import DataKind


def data_kind(with_surveys: bool) -> DataKind:
    """The kind of data to check: catch with surveys, or else aged fish with effort."""
    if with_surveys:
        from fishmort.checking.kinds.surveys import CATCH_WITH_SURVEYS

        return CATCH_WITH_SURVEYS
    from fishmort.checking.kinds.effort import AGES_WITH_EFFORT

    return AGES_WITH_EFFORT
