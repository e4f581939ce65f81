"""What fishmort uses of Snakemake's private parts and of its wording, which a new version may change.

If one does, a run says a little less or a little more, and its results are the same.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

SUBMITTED = "has been submitted with"  # a cluster's number for a job, which its owner needs
OF_OWN_SETTINGS = ("Using ", "--keep-incomplete")  # the starts of remarks on what fishmort itself has set


def tells_of_submission(message: str) -> bool:
    return SUBMITTED in message


def is_about_own_settings(message: str) -> bool:
    return message.startswith(OF_OWN_SETTINGS)


@contextmanager
def executors_reasons() -> Iterator[list[str]]:
    """Collect the reasons why groups of jobs failed, such as that sbatch refused them.

    Snakemake is told the reason and logs none of it, so the only way to learn it is to wrap its method.
    """
    reasons: list[str] = []
    try:
        from snakemake.jobs import GroupJob

        log_error = GroupJob.log_error
    except (ImportError, AttributeError):
        yield reasons
        return

    def noting(group: Any, *by_place: Any, **by_name: Any) -> Any:
        if isinstance(reason := by_place[0] if by_place else by_name.get("msg"), str) and reason:
            reasons.append(" ".join(reason.partition("sbatch call:")[0].split()))
        return log_error(group, *by_place, **by_name)

    GroupJob.log_error = noting
    try:
        yield reasons
    finally:
        GroupJob.log_error = log_error
